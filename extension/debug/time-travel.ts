import * as vscode from 'vscode';
import { eventTitle } from '../../core/timeline/timeline';
import { command } from '../commands';
import { inert } from '../text';
import type { Timelines } from '../timeline/timelines';
import { request, requireSession } from './session';

/** A list of more would be slow to show, so it has those nearest to the present step. */
const MOST_EVENTS_LISTED = 5000;

/** What the Call Stack view's menu passes on, after the thread's label. Its id ends in the adapter's own. */
interface CallStackItem {
  readonly threadId?: string;
}

export function registerTimeTravel(timelines: Timelines): vscode.Disposable[] {
  const stepping = (['reverseStepIn', 'reverseStepOut', 'stepThread'] as const).map((name) =>
    command(name, (_label?: unknown, item?: CallStackItem) =>
      request(requireSession(), `sigstep/${name}`, { threadId: threadOf(item) }),
    ),
  );
  return [
    ...stepping,
    command('goToStep', (step?: unknown) => goToStep(step, timelines.cursor)),
    command('goToEvent', () => goToEvent(timelines)),
    command('sendSignal', (_label?: unknown, item?: CallStackItem) => sendSignal(threadOf(item))),
    command('copySchedule', copySchedule),
  ];
}

function threadOf(item: CallStackItem | undefined): number | undefined {
  const clicked = /\d+$/.exec(item?.threadId ?? '');
  return clicked ? Number(clicked[0]) : vscode.debug.activeStackItem?.threadId;
}

async function goToStep(given: unknown, present: number | undefined): Promise<void> {
  const session = requireSession();
  const digitsOf = (text: string): string => text.replace(/[\s,_]/g, '');
  const typed =
    typeof given === 'number'
      ? String(given)
      : await vscode.window.showInputBox({
          title: 'Go to Step',
          prompt: 'Goes backward or forward, past all breakpoints.',
          value: present?.toString(),
          validateInput: (text) => (/^\d{1,15}$/.test(digitsOf(text)) ? undefined : 'Give a whole number, from 0.'),
        });
  if (typed !== undefined) await request(session, 'sigstep/goToStep', { step: Number(digitsOf(typed)) });
}

async function goToEvent(timelines: Timelines): Promise<void> {
  const session = requireSession();
  const { events, lanes } = await timelines.require();
  if (events.length === 0) throw new Error('This run has no events.');
  const present = events.findLastIndex(({ step }) => step <= (timelines.cursor ?? 0));
  const first = Math.max(0, present - MOST_EVENTS_LISTED / 2);
  const items = events.slice(first, first + MOST_EVENTS_LISTED).map((event) => ({
    label: inert(eventTitle(event)),
    description: inert(`step ${event.step}, ${lanes[event.lane].name} at ${event.place}`),
    step: event.step,
  }));
  const picked = await vscode.window.showQuickPick(items, { title: 'Go to Event', matchOnDescription: true });
  if (picked) await request(session, 'sigstep/goToStep', { step: picked.step });
}

async function sendSignal(threadId: number | undefined): Promise<void> {
  const session = requireSession();
  const { signals } = await request(session, 'sigstep/signals', {});
  const picked = await vscode.window.showQuickPick(
    signals.map(({ name, number, meaning }) => ({ label: name, description: `${number}: ${meaning}` })),
    {
      title: 'Send Signal Here',
      placeHolder: 'It lands on this thread, before its next step',
      matchOnDescription: true,
    },
  );
  if (picked) await request(session, 'sigstep/sendSignal', { signal: picked.label, threadId });
}

async function copySchedule(): Promise<string> {
  const { schedule } = await request(requireSession(), 'sigstep/schedule', {});
  await vscode.env.clipboard.writeText(schedule);
  vscode.window.setStatusBarMessage(inert(`Copied ${schedule}`), 5000);
  return schedule;
}
