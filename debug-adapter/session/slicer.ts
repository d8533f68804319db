import type { Work } from '../../core/support/work';
import { refusals } from '../client/errors';

/** How long the adapter may be deaf to its client. */
const SLICE_MS = 10;

export interface Listener<Result> {
  /** Between slices. */
  breathe(): void;
  /** With nothing, if the work was interrupted. */
  done(result: Result | undefined): void;
  failed(error: unknown): void;
}

/** Does work in slices of time, so that requests are served meanwhile. The first comes after the current response. */
export class Slicer<Result> {
  private interrupted = false;
  private timer: NodeJS.Immediate | undefined;

  constructor(
    private readonly work: Work<Result>,
    private readonly listener: Listener<Result>,
  ) {
    this.resume();
  }

  /** Ends the work at the next point where that is safe. */
  interrupt(): void {
    this.interrupted = true;
  }

  /** Does no more of it until `resume`, which need never come. */
  suspend(): void {
    clearImmediate(this.timer);
    this.timer = undefined;
  }

  resume(): void {
    this.timer ??= setImmediate(() => this.slice());
  }

  private slice(): void {
    const deadline = performance.now() + SLICE_MS;
    try {
      do {
        const next = this.work.next();
        if (next.done) return this.listener.done(next.value);
        if (next.value && this.interrupted) return this.listener.done(undefined);
      } while (performance.now() < deadline);
      this.listener.breathe();
      this.timer = setImmediate(() => this.slice());
    } catch (error) {
      this.listener.failed(error);
    }
  }
}

/** Does work that a response waits for. It must leave the debuggee alone, since that may move meanwhile. */
export function inSlices<Result>(work: Work<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const slicer = new Slicer(work, { breathe() {}, done: (result) => resolve(result as Result), failed: reject });
    signal.addEventListener('abort', () => {
      slicer.suspend();
      reject(refusals.cancelled());
    });
  });
}
