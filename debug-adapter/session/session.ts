import type { Debugger } from '../../core/debug/debugger';
import { GlobalViewpoint, type Viewpoint } from '../../core/debug/evaluation/viewpoint';
import type { Stop } from '../../core/debug/stop';
import type { Row } from '../../core/debug/views/row';
import type { Machine } from '../../core/machine/machine';
import type { MachineThread } from '../../core/machine/thread';
import type { Files } from '../../core/support/files';
import type { Work } from '../../core/support/work';
import type { Arguments } from '../client/arguments';
import type { Client } from '../client/client';
import { refusals } from '../client/errors';
import { BreakpointTable } from './breakpoint-table';
import { DataTargets } from './data-targets';
import { Debuggee } from './debuggee';
import { launch, type Launched } from './launcher';
import { References } from './references';
import { SlowRequests } from './slow-requests';

/** Serves one request. */
export type Handler = (session: Session, args: Arguments, seq: number) => unknown;

/** What a `variablesReference` stands for. */
export interface Container extends Pick<Row, 'children' | 'indexed'> {
  readonly view: Viewpoint;
}

/**
 * Breakpoints are best asked for after the launch, when they can be verified at once. A client may also wait to be
 * asked before it launches, and then has to wait this long.
 */
const LAUNCH_WAIT_MS = 100;

/** One client's state: its breakpoints, its run, and what it has been shown of that. */
export class Session {
  readonly table: BreakpointTable;
  readonly dataTargets = new DataTargets();
  readonly slowRequests = new SlowRequests();
  readonly frames = new References<Viewpoint>('frame');
  readonly containers = new References<Container>('variable');
  /** The offsets that the client has read at this stop, for each memory reference. */
  readonly memoryShown = new Map<string, { start: number; end: number }>();
  /** That of the current run. */
  configuration: Arguments | undefined;
  private debuggee: Debuggee | undefined;
  /** The `seq` of the latest launch or restart. */
  private launchRequest = -1;
  private invitation: NodeJS.Timeout | undefined;
  private isInvited = false;
  private isConfigured = false;
  private isContinuing = false;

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

  get threads(): MachineThread[] {
    return this.debuggee && this.debuggee.phase !== 'ended' ? this.debuggee.announcer.threads : [];
  }

  get isLaunching(): boolean {
    return this.slowRequests.has(this.launchRequest);
  }

  get isRunning(): boolean {
    return this.debuggee?.phase === 'running';
  }

  get launched(): Debuggee {
    if (!this.debuggee) throw refusals.notLaunched();
    return this.debuggee;
  }

  /** The debugger, which must be at rest. */
  get stopped(): Debugger {
    return this.launched.stopped;
  }

  /** The thread that `threadId` names, or else that of the last stop. */
  threadOf(args: Arguments): MachineThread {
    const { machine, stop } = this.stopped;
    const id = args.optionalInteger('threadId') ?? stop.thread;
    if (id < 1 || id > machine.threads.length) throw refusals.noThread(id);
    return machine.threads[id - 1];
  }

  /** The frame that `frameId` names, or else the global scope of the last stop's thread. */
  viewOf(args: Arguments): Viewpoint {
    const { machine, stop } = this.stopped;
    if (args.has('frameId')) return this.frames.get(args.integer('frameId'));
    return new GlobalViewpoint(machine, machine.threads[stop.thread - 1]);
  }

  containerOf(args: Arguments): Container {
    if (this.isRunning) throw refusals.running();
    return this.containers.get(args.integer('variablesReference'));
  }

  initialized(): void {
    this.invitation = setTimeout(() => !this.isLaunching && this.invite(), LAUNCH_WAIT_MS);
  }

  configured(): void {
    this.isConfigured = true;
    this.debuggee?.begin();
  }

  /** Makes a new run, in place of any other. If that fails, the other stays as it is. */
  async launch(configuration: Arguments, seq: number): Promise<void> {
    const { slowRequests, debuggee } = this;
    slowRequests.cancel(this.launchRequest);
    this.launchRequest = seq;
    const load = (): Promise<Launched> =>
      slowRequests.serve(seq, (signal) =>
        launch(configuration, { client: this.client, files: this.files, seq, signal }),
      );
    // If the old run came to its end meanwhile, the client would close the session.
    this.adopt(await (debuggee ? debuggee.holdStill(load) : load()));
    this.configuration = configuration;
    this.invite();
  }

  continue(): void {
    if (this.isRunning && this.isContinuing) return;
    this.move(this.stopped.continue());
    this.isContinuing = true;
  }

  move(work: Work<Stop>): void {
    this.forgetStop();
    this.isContinuing = false;
    this.launched.move(work);
  }

  /** As `move`, for a request that the client does not know to be a move. */
  moveUnasked(work: Work<Stop>): void {
    this.launched.announcer.continued();
    this.move(work);
  }

  /** A value has been set, so any other may read differently. */
  noteEdit(): void {
    const { client, launched } = this;
    launched.announcer.output();
    setImmediate(() => {
      if (launched.phase !== 'stopped') return;
      launched.announcer.position();
      if (client.supports('InvalidatedEvent')) client.event('invalidated', { areas: ['stacks', 'variables'] });
      if (!client.supports('MemoryEvent')) return;
      for (const [memoryReference, { start, end }] of this.memoryShown) {
        client.event('memory', { memoryReference, offset: start, count: end - start });
      }
    });
  }

  terminate(): void {
    const hasSaidSo = this.debuggee?.phase === 'ended';
    this.halt();
    if (!hasSaidSo) setImmediate(() => this.client.event('terminated'));
  }

  /** Leaves nothing under way. */
  halt(): void {
    clearTimeout(this.invitation);
    this.slowRequests.cancelAll();
    this.debuggee?.end();
    this.forgetStop();
  }

  private adopt(launched: Launched): void {
    const { client, table, debuggee: previous } = this;
    if (previous?.phase === 'stopped') previous.announcer.continued();
    this.halt();
    this.debuggee = new Debuggee(client, table, this.files, launched, previous);
    this.isContinuing = true;
    table.adopt(this.debuggee.target.machine, launched.noDebug);
    if (this.isConfigured) this.debuggee.begin();
  }

  /** Asks the client for its breakpoints. */
  private invite(): void {
    if (!this.isInvited) this.client.event('initialized');
    this.isInvited = true;
  }

  private forgetStop(): void {
    this.frames.clear();
    this.containers.clear();
    this.memoryShown.clear();
  }
}
