import { LocalSearcher } from '../../core/check/search/local-searcher';
import { mergeShares } from '../../core/check/search/merge-results';
import type { PassProgress, PassRequest, PassResult, Searcher, Supervisor } from '../../core/check/search/pass';
import { OUT_OF_MEMORY } from '../../core/check/supervision';
import type { Machine } from '../../core/machine/machine';
import { DEFAULT_LIMITS, type Scenario } from '../../core/scenario/scenario';
import type { Files } from '../../core/support/files';
import type { CheckWorker } from './check-worker';
import { fingerprintOf } from './fingerprint';

/** Sharing starts a pass again, and a worker takes a while to warm up, so short passes are better left alone. */
const MILLISECONDS_ALONE = 500;
const TOO_LONG = 'This pass is long enough to share';

/** Shares each long pass between this thread and some workers. The result is the one that a single thread would get. */
export class ParallelSearcher implements Searcher {
  private readonly local: LocalSearcher;
  private fingerprint: string | undefined;

  constructor(
    private readonly scenario: Scenario,
    files: Files,
    private readonly workers: readonly CheckWorker[],
    private readonly millisecondsAlone = MILLISECONDS_ALONE,
  ) {
    this.local = new LocalSearcher(scenario, files);
  }

  async pass(request: PassRequest, supervise: Supervisor): Promise<PassResult> {
    if (this.millisecondsAlone > 0) {
      const deadline = performance.now() + this.millisecondsAlone;
      const alone = await this.local.pass(request, async (progress) => {
        const isShareable = progress.schedules > 0 && performance.now() > deadline;
        return (await supervise(progress)) ?? (isShareable ? TOO_LONG : undefined);
      });
      if (!alone.shortfalls.some(({ reason }) => reason === TOO_LONG)) return alone;
    }
    const shared = await this.share(request, supervise);
    // Shares overlap, so only a lone search can say on which side of the budget this one falls.
    const isOverBudget = shared.states > (this.scenario.limits.states ?? DEFAULT_LIMITS.states);
    return isOverBudget && !(shared.abandoned && !shared.wanted) ? this.local.pass(request, supervise) : shared;
  }

  finish(): Machine {
    return this.local.finish();
  }

  private async share(request: PassRequest, supervise: Supervisor): Promise<PassResult> {
    const { workers, local } = this;
    const count = workers.length + 1;
    const latest: PassProgress[] = [];
    // Once a share is lost the pass cannot be finished, and the others need not go on.
    let loss: string | undefined;
    const report = async (index: number, progress: PassProgress): Promise<string | undefined> => {
      latest[index] = progress;
      const sum = (key: 'states' | 'schedules'): number => latest.reduce((total, each) => total + each[key], 0);
      const position = latest.reduce((least, each) => Math.min(least, each.position), Infinity);
      const reason =
        loss ?? (await supervise({ ...progress, position, states: sum('states'), schedules: sum('schedules') }));
      if (reason) for (const worker of workers) worker.tell({ kind: 'stop', reason });
      return reason;
    };
    const announce = (result: PassResult): PassResult => {
      if (result.shortfalls.some(({ reason }) => reason === OUT_OF_MEMORY)) loss ??= OUT_OF_MEMORY;
      if (result.wanted && !request.all) {
        const { rank } = result.wanted;
        local.stopAfter(rank);
        for (const worker of workers) worker.tell({ kind: 'stop-after', rank });
      }
      return result;
    };

    const shares = workers.map((worker, index) => {
      const job = {
        kind: 'pass',
        path: this.scenario.file,
        fingerprint: (this.fingerprint ??= fingerprintOf(this.scenario)),
        request: { ...request, share: { index: index + 1, count } },
      } as const;
      return worker
        .perform(job, (progress) => void report(index + 1, progress))
        .then(announce, (error: Error) => void (loss ??= `A worker died: ${error.message}`));
    });
    const own = local.pass({ ...request, share: { index: 0, count } }, (progress) => report(0, progress));
    const results = await Promise.all([own.then(announce), ...shares]);
    const merged = mergeShares(results.filter((result) => result !== undefined));
    if (loss === undefined) return merged;
    const shortfalls = [...merged.shortfalls.filter(({ reason }) => reason !== loss), { reason: loss }];
    return { ...merged, abandoned: true, shortfalls };
  }
}
