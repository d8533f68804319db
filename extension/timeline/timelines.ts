import * as vscode from 'vscode';
import type { Timeline } from '../../core/timeline/timeline';
import type { CustomEvents } from '../../debug-adapter/protocol';
import { normalizePath } from '../../host/paths';
import { changedSince } from '../changes';
import { setContext, showError } from '../commands';
import { debugSchedule } from '../debug/launching';
import { activeSession, DEBUG_TYPE, request } from '../debug/session';
import { perform } from '../jobs/perform';

/** A run may never end. The picture goes this far at first, and further when the debugger does. */
const FIRST_STEPS = 20_000_000;
const CHANGED = 'The scenario has changed since this run began. Start it again to see its timeline.';

/** A run to be drawn. */
interface Subject {
  readonly path: string;
  /** When the run read its files. */
  readonly startedAt: number;
  readonly steps: number;
  readonly session?: vscode.DebugSession;
  readonly revision?: number;
  readonly schedule: Promise<string | undefined>;
}

interface Recording {
  readonly subject: Subject;
  readonly schedule: string | undefined;
  readonly timeline: Timeline;
  readonly inputs: readonly string[];
}

/** Keeps the timeline of the run that is being debugged, or was run last. It is recorded only when someone looks. */
export class Timelines implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  cursor: number | undefined;
  private subject: Subject | undefined;
  private recording: Promise<Recording> | undefined;
  private cancellation = new vscode.CancellationTokenSource();
  private readonly launchTimes = new WeakMap<vscode.DebugSession, number>();
  private readonly positions = new WeakMap<vscode.DebugSession, CustomEvents['sigstep/position']>();
  /** Where the session that is being started is to go, once it has stopped at its entry. */
  private destination: number | undefined;
  private readonly listeners: vscode.Disposable[];

  constructor() {
    const { debug } = vscode;
    this.listeners = [
      debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, { createDebugAdapterTracker: (each) => this.track(each) }),
      debug.onDidChangeActiveDebugSession((session) => this.follow(session)),
      vscode.workspace.onDidSaveTextDocument(() => this.changes.fire()),
      debug.onDidTerminateDebugSession((session) => {
        if (session !== this.subject?.session) return;
        this.cursor = undefined;
        this.changes.fire();
      }),
    ];
  }

  dispose(): void {
    this.cancellation.cancel();
    vscode.Disposable.from(this.changes, ...this.listeners).dispose();
  }

  /** Turns to a run that no debugger is on. */
  showRun(path: string, startedAt: number, steps: number, schedule: string | undefined): void {
    this.cursor = undefined;
    this.turnTo({ path, startedAt, steps, schedule: Promise.resolve(schedule) });
    this.changes.fire();
  }

  /** Throws an error that says why there is none. */
  async require(): Promise<Timeline> {
    const { timeline, inputs, subject } = await this.record();
    // A debugger goes on with the code that it loaded.
    if (this.cursor === undefined && changedSince(inputs, subject.startedAt)) throw new Error(CHANGED);
    return timeline;
  }

  /** Takes the debugger to a step of the run that is shown, and starts it if need be. */
  async goTo(step: number): Promise<void> {
    const { subject, schedule, inputs } = await this.record();
    const session = activeSession();
    if (session && session === subject.session) return request(session, 'sigstep/goToStep', { step });
    if (changedSince(inputs, subject.startedAt)) throw new Error(CHANGED);
    this.destination = step;
    await debugSchedule({ scenario: subject.path, schedule, stopOnEntry: true });
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    let destination = this.destination;
    this.destination = undefined;
    return {
      onWillReceiveMessage: ({ command }: { command?: string }): void => {
        if (command === 'launch' || command === 'restart') this.launchTimes.set(session, Date.now());
      },
      onDidSendMessage: ({ event, body }: { event?: string; body: CustomEvents['sigstep/position'] }): void => {
        if (event === 'sigstep/position') {
          this.positions.set(session, body);
          this.follow(session);
        } else if (event === 'stopped' && destination !== undefined) {
          request(session, 'sigstep/goToStep', { step: destination }).catch(showError);
          destination = undefined;
        }
      },
    };
  }

  private follow(session: vscode.DebugSession | undefined): void {
    const position = session && this.positions.get(session);
    if (!position) return;
    const { scenario, step, revision } = position;
    const { subject } = this;
    if (subject?.session !== session || subject.revision !== revision || step > subject.steps) {
      // Asked for now, since the session may have ended by the time that someone looks.
      const schedule = request(session, 'sigstep/schedule', {}).then((body) => body.schedule);
      schedule.catch(() => undefined);
      this.turnTo({
        path: normalizePath(scenario),
        startedAt: this.launchTimes.get(session) ?? Date.now(),
        steps: Math.max(FIRST_STEPS, 2 * step),
        session,
        revision,
        schedule,
      });
    }
    this.cursor = step;
    this.changes.fire();
  }

  private turnTo(subject: Subject): void {
    this.cancellation.cancel();
    this.cancellation = new vscode.CancellationTokenSource();
    this.subject = subject;
    this.recording = undefined;
    setContext('hasTimeline', true);
  }

  private async record(): Promise<Recording> {
    for (;;) {
      const { subject } = this;
      if (!subject) throw new Error('Run or debug a scenario to see its timeline.');
      const [settled] = await Promise.allSettled([(this.recording ??= recordOf(subject, this.cancellation.token))]);
      if (subject !== this.subject) continue;
      if (settled.status === 'fulfilled') return settled.value;
      throw settled.reason;
    }
  }
}

async function recordOf(subject: Subject, token: vscode.CancellationToken): Promise<Recording> {
  const { path, steps, startedAt } = subject;
  const schedule = await subject.schedule;
  const { result: timeline, inputs } = await perform('timeline', { path, schedule, steps }, { token });
  if (changedSince(inputs, startedAt)) throw new Error(CHANGED);
  return { subject, schedule, timeline, inputs };
}
