import { CHOICE_EVENTS } from '../../core/debug/choice-events';
import { describe } from '../../core/debug/evaluation/describe';
import { evaluateTyped, orElse } from '../../core/debug/evaluation/evaluate';
import type { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import { eventPlace, eventTitle } from '../../core/debug/narration';
import { dumpMemory } from '../../core/debug/views/memory';
import { eventNames } from '../../core/debug/views/signals';
import { MAX_TYPED_LENGTH } from '../../core/inspect/expressions/typed-expression';
import { toAddress } from '../../core/support/architecture';
import { itemsOf } from '../../core/support/log';
import type { Work } from '../../core/support/work';
import { refusals } from '../client/errors';
import type { Session } from '../session/session';
import { sendSignal, signalNamed } from '../session/steering';

const MAX_DUMP_BYTES = 65_536;
const USUAL_DUMP_BYTES = 64;
const EVENTS_LISTED = 50;

type Reply = string | Work<string>;

interface Command {
  readonly usage: string;
  readonly summary: string;
  /** What may follow the command's name. Its groups are the arguments of `run`. */
  readonly syntax: RegExp;
  run(session: Session, view: Viewpoint, ...groups: (string | undefined)[]): Reply;
}

const COMMANDS = new Map<string, Command>(
  Object.entries({
    help: { usage: 'help', summary: 'This list', syntax: /^$/, run: help },
    dump: {
      usage: 'dump ADDRESS[, BYTES]',
      summary: 'Shows memory',
      syntax: /^(.+?)(?:(?:, ?|(?<=[\w\])]) )(0x[0-9a-f]+|\d+))?$/i,
      run: dump,
    },
    set: {
      usage: 'set NAME = VALUE',
      summary: 'Sets a register, watch, variable or memory',
      syntax: /^(.+?)(?<![=!<>])=(?!=)(.+)$/,
      run: set,
    },
    signal: {
      usage: 'signal SIG [to THREAD | to process] [value N]',
      summary: 'Sends a signal here',
      syntax: /^(\S+)(?: to (\S+))?(?: value (.+))?$/i,
      run: signal,
    },
    events: { usage: 'events', summary: 'Lists the latest events, with their steps', syntax: /^$/, run: events },
    goto: {
      usage: 'goto STEP | goto EVENT[(SIG)] [hit N]',
      summary: 'Goes backward or forward, past all breakpoints',
      syntax: /^(?:(\d{1,15})|([a-z_][\w-]*) ?(?:\(([^)]+)\))?(?: hit ([1-9]\d{0,14}))?)$/i,
      run: goTo,
    },
    schedule: {
      usage: 'schedule',
      summary: 'Gives the string that replays this run',
      syntax: /^$/,
      run: (session) => session.stopped.history.scheduleText(),
    },
  } satisfies Record<string, Command>),
);

export const COMMAND_NAMES = [...COMMANDS.keys()];

/** The reply to a Debug Console command. Nothing if the text is an expression, such as `events + 1`. */
export function runCommand(session: Session, view: Viewpoint, text: string): Reply | undefined {
  if (text.length > MAX_TYPED_LENGTH) return undefined;
  const [name, ...words] = text.trim().split(/\s+/);
  const command = COMMANDS.get(name);
  if (
    !command ||
    (orElse(
      () => !!describe(view, text),
      () => false,
    ) &&
      name !== 'help' &&
      !isCodeLabel(view, text))
  )
    return undefined;
  const groups = command.syntax.exec(words.join(' '));
  if (!groups) throw refusals.usage(command.usage);
  return command.run(session, view, ...groups.slice(1));
}

/** A routine named `schedule` should not hide the command. */
function isCodeLabel(view: Viewpoint, text: string): boolean {
  return describe(view, text).type === 'code';
}

function help(): string {
  const width = Math.max(...[...COMMANDS.values()].map(({ usage }) => usage.length));
  return [
    ...[...COMMANDS.values()].map(({ usage, summary }) => `${usage.padEnd(width)}  ${summary}`),
    'Anything else is evaluated: $pc, refcount > 1, u64[&name], count(handled, SIGUSR1), SIGUSR1, a memory operand.',
  ].join('\n');
}

function dump(_session: Session, view: Viewpoint, address = '', count?: string): string {
  const length = count ? Number(count) : USUAL_DUMP_BYTES;
  if (length < 1 || length > MAX_DUMP_BYTES) throw refusals.badArgument('BYTES', `from 1 to ${MAX_DUMP_BYTES}`);
  // An array or a bare label has no value of its own, and stands for its address.
  const row = describe(view, address);
  const start = row.integer === undefined ? row.address : undefined;
  return dumpMemory(view, start ?? toAddress(row.integer ?? evaluateTyped(address, view)), length);
}

function set(session: Session, view: Viewpoint, name = '', value = ''): string {
  session.stopped.set(view, describe(view, name), value.trim());
  session.noteEdit();
  return orElse(
    () => describe(view, name).value,
    (reason) => reason,
  );
}

function signal(session: Session, view: Viewpoint, name = '', to?: string, value?: string): string {
  const toProcess = to?.toLowerCase() === 'process';
  const thread = to && !toProcess ? view.machine.threads.find((candidate) => candidate.name === to) : view.thread;
  if (!thread) throw refusals.noThread(to ?? '');
  sendSignal(session, name, { thread: thread.id, toProcess, value: value ? evaluateTyped(value, view) : undefined });
  return `Sending ${name} to ${toProcess ? 'the process' : thread.name} after step ${view.machine.steps}.`;
}

function events(_session: Session, { machine }: Viewpoint): string {
  const skipped = Math.max(0, (machine.events?.length ?? 0) - EVENTS_LISTED);
  const lines = itemsOf(machine.events, skipped).map((event) => {
    const thread = machine.threads[event.thread - 1].name;
    return `${String(event.step).padStart(8)}  ${thread}: ${eventTitle(machine, event)} at ${eventPlace(machine, event)}`;
  });
  return [...(skipped > 0 ? [`(${skipped} earlier)`] : []), ...lines, `This is step ${machine.steps}.`].join('\n');
}

function goTo(
  session: Session,
  { machine }: Viewpoint,
  step?: string,
  event = '',
  ofSignal?: string,
  hit = '1',
): string {
  const target = session.stopped;
  const known = [...eventNames(machine.scenario), ...CHOICE_EVENTS];
  if (!step && !known.includes(event)) throw refusals.noEvent(event, known);
  const wanted = ofSignal ? signalNamed(machine, ofSignal) : undefined;
  session.moveUnasked(step ? target.goTo(Number(step)) : target.goToEvent(event, wanted, Number(hit)));
  return `Leaving step ${machine.steps}.`;
}
