import { Breakpoints } from '../core/debug/breakpoints';
import { Debugger } from '../core/debug/debugger';
import type { Row } from '../core/debug/row';
import type { Stop } from '../core/debug/stop';
import { Viewpoint } from '../core/debug/viewpoint';
import type { Work } from '../core/support/work';
import type { Machine } from '../core/machine/machine';
import type { ThreadRecord } from '../core/machine/tasks';
import type { Files } from '../core/support/files';
import { Announcer } from './announcer';
import type { Arguments } from './arguments';
import { BreakpointTable } from './breakpoint-table';
import type { Client } from './client';
import { refusalFor } from './connection';
import { refusals } from './errors';
import type { Launched } from './launcher';
import { References } from './references';
import { inSlices, Slicer } from './slicer';

/** Serves one request. */
export type Handler = (session: Session, args: Arguments, seq: number) => unknown;

/** What a `variablesReference` stands for. */
export interface Container extends Pick<Row, 'children' | 'indexed'> {
  readonly view: Viewpoint;
}

interface Debuggee {
  readonly target: Debugger;
  readonly announcer: Announcer;
  readonly stopOnEntry: boolean;
  /** `ready` waits for the client to finish setting breakpoints. */
  phase: 'ready' | 'running' | 'stopped' | 'ended';
}

/** One client's state: its breakpoints, its run, and whether that is moving. */
export class Session {
  readonly table: BreakpointTable;
  readonly frames = new References<Viewpoint>('frame');
  readonly containers = new References<Container>('variable');
  /** The launch or restart under way. */
  launching: { readonly seq: number; readonly controller: AbortController } | undefined;
  configuration: Arguments | undefined;
  private debuggee: Debuggee | undefined;
  private slicer: Slicer<Stop> | undefined;
  /** The other requests that are still being served, by their `seq`. */
  private readonly underWay = new Map<number, AbortController>();
  private isInvited = false;
  private isConfigured = false;

  constructor(
    readonly client: Client,
    readonly files: Files,
    /** Ends the conversation, once the current response has gone. */
    readonly hangUp: () => void,
  ) {
    this.table = new BreakpointTable(client);
  }

  get machine(): Machine | undefined {
    return this.debuggee?.target.machine;
  }

  get threads(): ThreadRecord[] {
    return this.debuggee?.announcer.threads ?? [];
  }

  get isRunning(): boolean {
    return this.debuggee?.phase === 'running';
  }

  /** The debugger, which must be at rest. */
  get stopped(): Debugger {
    const { phase, target } = this.launched;
    if (phase === 'stopped') return target;
    throw phase === 'running' ? refusals.running() : phase === 'ready' ? refusals.notStarted() : refusals.ended();
  }

  get launched(): Readonly<Debuggee> {
    if (!this.debuggee) throw refusals.notLaunched();
    return this.debuggee;
  }

  /** The thread that `threadId` names, or else that of the last stop. */
  threadOf(args: Arguments): ThreadRecord {
    const { machine, stop } = this.stopped;
    const id = args.optionalInteger('threadId') ?? stop.thread;
    if (id < 1 || id > machine.threads.length) throw refusals.noThread(id);
    return machine.threads[id - 1];
  }

  /** The frame that `frameId` names, or else the top one of the last stop. */
  viewOf(args: Arguments): Viewpoint {
    const { machine, stop } = this.stopped;
    if (args.has('frameId')) return this.frames.get(args.integer('frameId'));
    return new Viewpoint(machine, machine.threads[stop.thread - 1]);
  }

  containerOf(args: Arguments): Container {
    if (this.isRunning) throw refusals.running();
    return this.containers.get(args.integer('variablesReference'));
  }

  /** Asks the client for its breakpoints. */
  invite(): void {
    if (!this.isInvited) this.client.event('initialized');
    this.isInvited = true;
  }

  configured(): void {
    this.isConfigured = true;
    const { debuggee } = this;
    if (debuggee?.phase === 'ready') this.move(debuggee.target.begin(debuggee.stopOnEntry));
  }

  /** Takes on a new run, in place of any other. */
  adopt({ run, stopOnEntry, noDebug }: Launched): void {
    const { client, table } = this;
    const previous = this.debuggee;
    if (previous?.phase === 'stopped') this.announceMove();
    this.halt();
    const breakpoints = noDebug ? new Breakpoints() : table.breakpoints;
    if (noDebug) breakpoints.replaceFilters([]);
    const target = new Debugger(run, breakpoints, (text) => {
      announcer.output();
      client.say(text);
    });
    const announcer = new Announcer(client, target, previous ? previous.announcer.revision + 1 : 0);
    this.debuggee = { target, announcer, stopOnEntry: stopOnEntry && !noDebug, phase: 'ready' };
    table.review(target.machine);
    if (this.isConfigured) this.configured();
  }

  /** Starts the run moving. The client hears of the stop after the response to the current request. */
  move(work: Work<Stop>): void {
    const { debuggee } = this;
    if (!debuggee) throw refusals.notLaunched();
    debuggee.phase = 'running';
    this.frames.clear();
    this.containers.clear();
    this.slicer = new Slicer(work, {
      breathe: () => debuggee.announcer.output(),
      done: (stop) => this.arrive(debuggee, stop ?? debuggee.target.here('pause')),
      failed: (error) => {
        this.client.say(refusalFor(error).message, 'important');
        this.terminate();
      },
    });
  }

  /** As `move`, for a request that the client does not know to be a move. */
  moveUnasked(work: Work<Stop>): void {
    this.announceMove();
    this.move(work);
  }

  pause(): void {
    if (this.launched.phase === 'running') this.slicer?.interrupt();
  }

  /** A value has been set, so any other may read differently. */
  noteEdit(): void {
    const { announcer } = this.launched;
    announcer.output();
    setImmediate(() => {
      announcer.position();
      if (this.client.supports('InvalidatedEvent'))
        this.client.event('invalidated', { areas: ['stacks', 'variables'] });
    });
  }

  terminate(): void {
    const hasSaidSo = this.debuggee?.phase === 'ended';
    this.halt();
    if (!hasSaidSo) setImmediate(() => this.client.event('terminated'));
  }

  /** Serves a request that may take long, and so can be cancelled. */
  async serveSlowly<Result>(seq: number, work: Work<Result>): Promise<Result> {
    const controller = new AbortController();
    this.underWay.set(seq, controller);
    try {
      return await inSlices(work, controller.signal);
    } finally {
      this.underWay.delete(seq);
    }
  }

  cancel(seq: number): void {
    if (seq === this.launching?.seq) this.cancelLaunch();
    this.underWay.get(seq)?.abort();
  }

  cancelLaunch(): void {
    this.launching?.controller.abort();
    this.launching = undefined;
  }

  halt(): void {
    this.cancelLaunch();
    for (const controller of this.underWay.values()) controller.abort();
    this.slicer?.abandon();
    this.frames.clear();
    this.containers.clear();
    if (this.debuggee) this.debuggee.phase = 'ended';
  }

  private announceMove(): void {
    this.client.event('continued', { threadId: this.stopped.stop.thread, allThreadsContinued: true });
  }

  private arrive(debuggee: Debuggee, stop: Stop): void {
    const { target, announcer } = debuggee;
    const { outcome } = target.machine;
    target.stop = stop;
    announcer.output();
    if (stop.reason === 'ended' && outcome) {
      debuggee.phase = 'ended';
      announcer.ended(outcome);
    } else {
      debuggee.phase = 'stopped';
      this.table.review(target.machine);
      announcer.stopped(stop);
    }
  }
}
