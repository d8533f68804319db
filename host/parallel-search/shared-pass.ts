import type { LocalSearcher } from '../../core/check/search/local-searcher';
import { mergeShares } from '../../core/check/search/merge-results';
import type { PassProgress, PassRequest, PassResult, Rank, Supervisor } from '../../core/check/search/pass';
import { hasTaken, type WorkPartition } from '../../core/check/search/work-partition';
import { OUT_OF_MEMORY } from '../../core/check/supervision';
import type { SearchWorker } from './search-worker';

const NOT_NEEDED = 'The pass ended without this worker';

interface Recruit {
  readonly index: number;
  readonly stop: AbortController;
  /** Undefined if it died. */
  readonly result: Promise<PassResult | undefined>;
}

/** One pass, which this thread starts as searcher 0 and which workers may join. */
export class SharedPass {
  private recruits: readonly Recruit[] = [];
  private readonly latest: PassProgress[] = [];
  /** The searchers whose failures have cut the others short. */
  private readonly finders = new Set<number>();
  private horizon: Rank | undefined;
  /** Once a share is lost the pass cannot be finished, and the others need not go on. */
  private loss: string | undefined;
  /** Workers that have been sent away. What they still say is no longer about the search in hand. */
  private readonly dismissed = new Set<number>();

  constructor(
    private readonly local: LocalSearcher,
    private readonly request: PassRequest,
    private readonly partition: WorkPartition,
    private readonly supervise: Supervisor,
  ) {}

  /** Only the first call counts. */
  recruit(workers: readonly SearchWorker[], path: string, fingerprint: string): void {
    if (this.recruits.length > 0) return;
    this.recruits = workers.map((worker, position) => {
      const index = position + 1;
      const stop = new AbortController();
      const onProgress = (progress: PassProgress): Rank | undefined => {
        if (!this.dismissed.has(index)) void this.report(index, progress);
        return this.horizon;
      };
      const result = worker
        .perform('pass', { path, fingerprint, request: this.requestOf(index) }, { signal: stop.signal, onProgress })
        .then(
          (share) => this.announce(index, share),
          (error: Error) => this.lose(index, `A worker died: ${error.message}`),
        );
      return { index, stop, result };
    });
  }

  async run(onOwnProgress: (progress: PassProgress) => void): Promise<PassResult> {
    const own = await this.local.pass(this.requestOf(0), (progress) => {
      onOwnProgress(progress);
      return this.report(0, progress);
    });
    this.announce(0, own);
    // This thread has come to every departure that matters, so a worker that has taken none by now never will.
    const needed = this.recruits.filter(({ index }) => this.isNeeded(index));
    for (const { index, stop } of this.recruits.filter((recruit) => !needed.includes(recruit))) {
      this.dismissed.add(index);
      stop.abort(NOT_NEEDED);
    }
    const shares = await Promise.all(needed.map(({ result }) => result));
    const merged = mergeShares([own, ...shares.filter((share) => share !== undefined)]);
    if (this.loss === undefined) return merged;
    const shortfalls = [...merged.shortfalls.filter(({ reason }) => reason !== this.loss), { reason: this.loss }];
    return { ...merged, abandoned: true, shortfalls };
  }

  private requestOf(index: number): PassRequest {
    return { ...this.request, share: { partition: this.partition, index } };
  }

  private isNeeded(index: number): boolean {
    return !this.dismissed.has(index) && (this.finders.has(index) || hasTaken({ partition: this.partition, index }));
  }

  private async report(index: number, progress: PassProgress): Promise<string | undefined> {
    const { latest } = this;
    latest[index] = progress;
    const sum = (key: 'states' | 'schedules'): number => latest.reduce((total, each) => total + each[key], 0);
    // A worker that has just joined is behind, but only passes over what is done.
    const position = latest.reduce((most, each) => Math.max(most, each.position), 0);
    const reason =
      this.loss ??
      (await this.supervise({ ...progress, position, states: sum('states'), schedules: sum('schedules') }));
    if (reason) for (const { stop } of this.recruits) stop.abort(reason);
    return reason;
  }

  private announce(index: number, share: PassResult): PassResult {
    if (this.dismissed.has(index)) return share;
    if (share.shortfalls.some(({ reason }) => reason === OUT_OF_MEMORY)) this.lose(index, OUT_OF_MEMORY);
    if (share.wanted && !this.request.all) {
      this.finders.add(index);
      this.local.stopAfter(share.wanted.rank);
      this.horizon = share.wanted.rank;
    }
    return share;
  }

  private lose(index: number, reason: string): undefined {
    if (index === 0 || this.isNeeded(index)) this.loss ??= reason;
    return undefined;
  }
}
