import { Breakpoints } from '../../core/debug/breakpoints/breakpoints';
import { Debugger } from '../../core/debug/debugger';
import type { Stop } from '../../core/debug/stop';
import type { Files } from '../../core/support/files';
import type { Work } from '../../core/support/work';
import type { Client } from '../client/client';
import { refusalFor, refusals } from '../client/errors';
import { SourceColumns } from '../client/source-columns';
import { Announcer } from './announcer';
import type { BreakpointTable } from './breakpoint-table';
import type { Launched } from './launcher';
import { Slicer } from './slicer';

/** One run, from its launch to its end, and whether it is moving. */
export class Debuggee {
  readonly target: Debugger;
  readonly announcer: Announcer;
  readonly columns: SourceColumns;
  /** `ready` waits for the client to finish setting breakpoints. */
  phase: 'ready' | 'running' | 'stopped' | 'ended' = 'ready';
  /** The client has asked for a pause, and has had no stop since. */
  private isPausing: boolean;
  private readonly stopOnEntry: boolean;
  private slicer: Slicer<Stop> | undefined;
  private holds = 0;

  constructor(
    private readonly client: Client,
    private readonly table: BreakpointTable,
    files: Files,
    { run, stopOnEntry, noDebug }: Launched,
    /** The run that a restart replaces. */
    previous?: Debuggee,
  ) {
    const breakpoints = noDebug ? new Breakpoints() : table.breakpoints;
    if (noDebug) breakpoints.replaceFilters([]);
    this.target = new Debugger(run, breakpoints, (text) => {
      this.announcer.output();
      client.say(text);
    });
    this.announcer = new Announcer(client, this.target, previous?.announcer);
    this.columns = new SourceColumns(files);
    this.stopOnEntry = stopOnEntry && !noDebug;
    this.isPausing = previous?.isPausing ?? false;
  }

  /** The debugger, which must be at rest. */
  get stopped(): Debugger {
    const { phase } = this;
    if (phase === 'stopped') return this.target;
    throw phase === 'running' ? refusals.running() : phase === 'ready' ? refusals.notStarted() : refusals.ended();
  }

  begin(): void {
    if (this.phase === 'ready') this.move(this.target.begin(this.stopOnEntry || this.isPausing));
  }

  /** Starts the run moving. The client hears of the stop after the response to the current request. */
  move(work: Work<Stop>): void {
    this.phase = 'running';
    this.slicer = new Slicer(work, {
      breathe: () => this.announcer.output(),
      done: (stop) => this.arrive(stop ?? this.target.here('pause')),
      failed: (error) => {
        this.client.say(refusalFor(error).message, 'important');
        this.end();
        this.client.event('terminated');
      },
    });
    if (this.holds > 0) this.slicer.suspend();
  }

  pause(): void {
    if (this.phase === 'ended') throw refusals.ended();
    if (this.phase !== 'stopped') this.isPausing = true;
    this.slicer?.interrupt();
  }

  /** Any move, whether it is under way or asked for meanwhile, waits until the task settles. */
  async holdStill<Result>(task: () => Promise<Result>): Promise<Result> {
    this.holds++;
    this.slicer?.suspend();
    try {
      return await task();
    } finally {
      if (--this.holds === 0) this.slicer?.resume();
    }
  }

  /** Tells the client nothing. */
  end(): void {
    this.slicer?.suspend();
    this.slicer = undefined;
    this.phase = 'ended';
  }

  private arrive(stop: Stop): void {
    const { target, announcer } = this;
    const { outcome } = target.machine;
    target.stop = this.isPausing && stop.reason === 'entry' ? { ...stop, reason: 'pause' } : stop;
    this.isPausing = false;
    this.slicer = undefined;
    announcer.output();
    if (stop.reason === 'ended' && outcome) {
      this.phase = 'ended';
      announcer.ended(outcome);
    } else {
      this.phase = 'stopped';
      this.table.review(target.machine);
      announcer.stopped(target.stop);
    }
  }
}
