import { LocalSearcher } from '../../core/check/search/local-searcher';
import type { PassRequest, PassResult, Searcher, Supervisor } from '../../core/check/search/pass';
import { newWorkPartition, type WorkPartition } from '../../core/check/search/work-partition';
import type { Machine } from '../../core/machine/machine';
import { DEFAULT_LIMITS, type Scenario } from '../../core/scenario/scenario';
import type { Files } from '../../core/support/files';
import { fingerprintOf } from './fingerprint';
import type { SearchWorker } from './search-worker';
import { SharedPass } from './shared-pass';

/** A worker takes a while to warm up, so a short search is better left alone. */
const MILLISECONDS_ALONE = 500;

export interface SharingOptions {
  readonly millisecondsAlone?: number;
  readonly partitionFor?: (searchers: number) => WorkPartition;
}

/** Lets workers join a search once it has proved long. The result is the one that a single thread would get. */
export class ParallelSearcher implements Searcher {
  private readonly local: LocalSearcher;
  private readonly aloneUntil: number;
  private fingerprint: string | undefined;

  constructor(
    private readonly scenario: Scenario,
    files: Files,
    private readonly workers: readonly SearchWorker[],
    private readonly options: SharingOptions = {},
  ) {
    this.local = new LocalSearcher(scenario, files);
    this.aloneUntil = performance.now() + (options.millisecondsAlone ?? MILLISECONDS_ALONE);
  }

  async pass(request: PassRequest, supervise: Supervisor): Promise<PassResult> {
    const { scenario, local, workers } = this;
    if (request.effort !== undefined) return local.pass(request, supervise);
    const partition = (this.options.partitionFor ?? newWorkPartition)(workers.length + 1);
    const pass = new SharedPass(local, request, partition, supervise);
    const recruitIfLong = (): void => {
      if (performance.now() < this.aloneUntil) return;
      pass.recruit(workers, scenario.file, (this.fingerprint ??= fingerprintOf(scenario)));
    };
    recruitIfLong();
    // Until a schedule has ended, there may be only one long run to follow.
    const result = await pass.run(({ schedules }) => schedules > 0 && recruitIfLong());
    // Shares overlap, so only a lone search can say on which side of the budget this one falls.
    const isOverBudget = result.states > (scenario.limits.states ?? DEFAULT_LIMITS.states);
    return isOverBudget && !(result.abandoned && !result.wanted) ? local.pass(request, supervise) : result;
  }

  finish(): Machine {
    return this.local.finish();
  }
}
