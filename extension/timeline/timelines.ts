import * as vscode from 'vscode';
import type { Timeline } from '../../core/timeline/timeline';
import type { CustomEvents } from '../../debug-adapter/protocol';
import { normalizePath } from '../../host/paths';
import { setContext, showError } from '../commands';
import { debugSchedule } from '../debug/launching';
import { activeSession, DEBUG_TYPE, request } from '../debug/session';
import { WatchedDependencies } from '../results/dependencies';
import type { Results } from '../results/results';
import type { ScenarioResult } from '../results/scenario-result';
import { tickStep } from '../walkthrough';
import { CHANGED, type Recording, recordingOf, type TimelineSubject } from './recording';

/** A run may never end. The picture goes this far at first, and further when the debugger does. */
const FIRST_STEPS = 20_000_000;

/** Keeps the timeline of the run that is being debugged, or else of the last result. It is recorded only when someone looks. */
export class Timelines implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  cursor: number | undefined;
  private subject: TimelineSubject | undefined;
  private recorded: TimelineSubject | undefined;
  private recording: Promise<Recording> | undefined;
  private watch: vscode.Disposable | undefined;
  private cancellation = new AbortController();
  private readonly launchTimes = new WeakMap<vscode.DebugSession, number>();
  private readonly positions = new WeakMap<vscode.DebugSession, CustomEvents['sigstep/position']>();
  /** Where the session that is being started is to go, once it has stopped at its entry. */
  private destination: number | undefined;
  private readonly listeners: vscode.Disposable[];

  constructor(private readonly results: Results) {
    const { debug } = vscode;
    this.listeners = [
      debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, { createDebugAdapterTracker: (each) => this.track(each) }),
      debug.onDidChangeActiveDebugSession((session) => this.follow(session)),
      results.onDidChange((result) => this.catchUpWith(result)),
      debug.onDidTerminateDebugSession((session) => {
        if (session !== this.subject?.session) return;
        this.cursor = undefined;
        this.changes.fire();
        // It may have been mended and checked while the debugger held the old code.
        const result = results.of(this.subject.path);
        if (result && result.startedAt > this.subject.launchedAt!) this.catchUpWith(result);
      }),
    ];
  }

  dispose(): void {
    this.release();
    vscode.Disposable.from(this.changes, ...this.listeners).dispose();
  }

  /** Turns to the run that a result is about: the one that fails, or else the default. */
  show({ path, report, dependencies }: ScenarioResult): void {
    if (this.subject?.dependencies === dependencies) return;
    this.cursor = undefined;
    const steps = Math.max(FIRST_STEPS, report.steps);
    this.turnTo({ path, dependencies, steps, schedule: Promise.resolve(report.failure?.schedule) });
    this.changes.fire();
  }

  /** Whether the last picture is of another scenario, result or session, and so must not be taken for this one's. */
  get hasTurnedAway(): boolean {
    const { subject, recorded } = this;
    return subject !== recorded && (!subject?.session || subject.session !== recorded?.session);
  }

  /** Throws an error that says why there is none. */
  async require(): Promise<Timeline> {
    const { timeline, subject } = await this.record();
    // A debugger goes on with the code that it loaded.
    if (this.cursor === undefined && subject.dependencies.haveChanged()) throw new Error(CHANGED);
    return timeline;
  }

  /** Takes the debugger to a step of the run that is shown, and starts it if need be. */
  async goTo(step: number): Promise<void> {
    const { subject, schedule } = await this.record();
    const session = activeSession();
    tickStep('travel');
    if (session && session === subject.session) return request(session, 'sigstep/goToStep', { step });
    if (subject.dependencies.haveChanged()) throw new Error(CHANGED);
    // The second half of a double click.
    if (this.destination !== undefined) return;
    this.destination = step;
    try {
      await debugSchedule({ scenario: subject.path, schedule, stopOnEntry: true });
    } finally {
      this.destination = undefined;
    }
  }

  showUnlessDebugging(path: string): void {
    const result = this.results.of(path);
    if (result && this.cursor === undefined) this.show(result);
  }

  private catchUpWith({ path, isStale }: ScenarioResult): void {
    if (path === this.subject?.path && !isStale) this.showUnlessDebugging(path);
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    let { destination } = this;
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
        dependencies: new WatchedDependencies(),
        launchedAt: this.launchTimes.get(session) ?? Date.now(),
        steps: Math.max(FIRST_STEPS, 2 * step),
        session,
        revision,
        schedule,
      });
    }
    this.cursor = step;
    this.changes.fire();
  }

  private turnTo(subject: TimelineSubject): void {
    this.release();
    this.watch = subject.dependencies.watch(() => this.changes.fire());
    this.cancellation = new AbortController();
    this.subject = subject;
    this.recording = undefined;
    setContext('hasTimeline', true);
  }

  private release(): void {
    this.cancellation.abort();
    this.watch?.dispose();
  }

  private async record(): Promise<Recording> {
    for (;;) {
      const { subject } = this;
      if (!subject) throw new Error('Run or debug a scenario to see its timeline.');
      const [settled] = await Promise.allSettled([(this.recording ??= recordingOf(subject, this.cancellation.signal))]);
      if (subject !== this.subject) continue;
      this.recorded = subject;
      if (settled.status === 'fulfilled') return settled.value;
      throw settled.reason;
    }
  }
}
