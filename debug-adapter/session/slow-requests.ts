import type { Work } from '../../core/support/work';
import { refusals } from '../client/errors';
import { inSlices } from './slicer';

/** The requests that are still being served, by their `seq`. Each can be cancelled. */
export class SlowRequests {
  private readonly controllers = new Map<number, AbortController>();

  has(seq: number): boolean {
    return this.controllers.has(seq);
  }

  /** Once cancelled, the request fails whatever the task comes to. */
  async serve<Result>(seq: number, task: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const controller = new AbortController();
    this.controllers.set(seq, controller);
    try {
      const result = await task(controller.signal);
      if (controller.signal.aborted) throw refusals.cancelled();
      return result;
    } finally {
      this.controllers.delete(seq);
    }
  }

  serveWork<Result>(seq: number, work: Work<Result>): Promise<Result> {
    return this.serve(seq, (signal) => inSlices(work, signal));
  }

  cancel(seq: number): void {
    this.controllers.get(seq)?.abort();
    this.controllers.delete(seq);
  }

  cancelAll(): void {
    for (const seq of this.controllers.keys()) this.cancel(seq);
  }
}
