import type { History } from '../../history/history';
import type { Thread } from '../../kernels/kernel-host';
import type { Machine } from '../../machine/machine';
import { NO_ADDRESSES } from '../../support/address-sets';
import type { Work } from '../../support/work';
import type { Logger, StopDetector } from '../breakpoints/stop-detector';
import { type CodeMap, codeMapOf } from '../code-map';
import { staysInKernel } from '../handlers';
import { EarlyStop, type Stop } from '../stop';
import { LoopFinder } from './loop-finder';

/** Moves a run forward on behalf of one thread's step. Any other stop on the way is thrown as an `EarlyStop`. */
export class Runner {
  readonly machine: Machine;
  readonly loops = new LoopFinder();

  constructor(
    private readonly history: History,
    private readonly detector: StopDetector,
    private readonly log: Logger,
    readonly thread: Thread,
    /** No other thread may run. */
    private readonly alone: boolean,
  ) {
    this.machine = history.machine;
  }

  get code(): CodeMap {
    return codeMapOf(this.machine, this.thread.process);
  }

  get isCurrent(): boolean {
    return this.machine.current.id === this.thread.id;
  }

  /** The thread's next step is the instruction at its PC, unless a choice comes first. */
  get isInUserCode(): boolean {
    return this.isCurrent && this.machine.activity(this.thread) === 'user';
  }

  /** Whether the last advance recorded this event for the thread. */
  saw(event: string): boolean {
    const { machine, thread, history } = this;
    return history.latestEvents.some(
      (each) => each.name === event && each.thread === thread.id && !staysInKernel(machine, each),
    );
  }

  /** Gives the thread at most `budget` steps. While others run, it comes back as soon as the thread has its turn. */
  *advance(budget: number, addresses = NO_ADDRESSES): Work {
    const { machine, detector, thread, log } = this;
    let stop: Stop | undefined;
    if (this.alone && !machine.canRun(thread)) {
      stop = { reason: 'step', thread: thread.id, notes: [`${thread.name} is blocked, and cannot go on alone.`] };
    } else if (this.alone && !this.isCurrent && !machine.recipients) {
      stop = yield* detector.choose({ kind: 'switch', thread: thread.id }, log);
    } else {
      stop = yield* detector.advance(this.isCurrent ? budget : Infinity, addresses, log);
    }
    if (stop) throw new EarlyStop(stop);
    if (thread.exited) yield* this.leaveEndedThread();
    yield true;
  }

  private *leaveEndedThread(): Work<never> {
    const { machine, detector } = this;
    let stop: Stop | undefined;
    while (!stop && machine.current.exited) stop = yield* detector.advance(1, NO_ADDRESSES, this.log);
    const notes = [`${this.thread.name} has ended.`];
    throw new EarlyStop(stop ?? { reason: 'step', thread: machine.current.id, notes });
  }
}
