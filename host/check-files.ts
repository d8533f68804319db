import { setMaxListeners } from 'node:events';
import { type Check, checkFile } from '../core/check';
import { unsearched } from '../core/check/check-file';
import { emptyReport } from '../core/check/report/report';
import { INTERRUPTED } from '../core/check/supervision';
import { nodeControls } from './controls';
import { nodeFiles } from './node-files';
import { ParallelSearcher } from './parallel-search/parallel-searcher';
import { type SearchWorker, searchWorkers } from './parallel-search/search-worker';

export interface FilesProgress {
  readonly path: string;
  readonly schedules: number;
  /** Of all the files, from 0 to 1. */
  fraction(): number;
}

export interface CheckFilesOptions {
  readonly all: boolean;
  /** How many threads search at once, this one included. */
  readonly workers: number;
  readonly signal: AbortSignal;
  onProgress?(progress: FilesProgress): void;
  /** Called in the order of the paths. */
  onResult(check: Check, seconds: number): void;
}

/** Checks scenarios side by side while there are enough of them, and otherwise shares out each one's search. */
export async function checkFiles(paths: readonly string[], options: CheckFilesOptions): Promise<void> {
  const { all, signal } = options;
  const files = nodeFiles();
  const workers = searchWorkers(options.workers);
  const sharesSearch = workers.length > 0 && paths.length <= options.workers;
  const finished: ({ check: Check; seconds: number } | undefined)[] = [];
  let taken = 0;
  let done = 0;
  let told = 0;

  const progressOf = (path: string, schedules: number, own: () => number): void =>
    options.onProgress?.({ path, schedules, fraction: () => (done + own()) / paths.length });

  const checkHere = (path: string): Promise<Check> =>
    checkFile(path, files, {
      ...nodeControls(signal),
      all,
      onProgress: ({ schedules, fraction }) => progressOf(path, schedules, fraction),
      searcherFor: (scenario) => (sharesSearch ? new ParallelSearcher(scenario, files, workers) : undefined),
    });

  const checkOn = (worker: SearchWorker, path: string): Promise<Check> =>
    worker
      .perform('check', { path, all }, { signal, onProgress: (schedules) => progressOf(path, schedules, () => 0) })
      .catch((error: Error) => unsearched(emptyReport(path, 'incomplete', [], `Its worker died: ${error.message}`)));

  const takeTurns = async (check: (path: string) => Promise<Check>): Promise<void> => {
    while (taken < paths.length) {
      const index = taken++;
      const start = performance.now();
      const unstarted = emptyReport(paths[index], 'incomplete', [], INTERRUPTED);
      const result = signal.aborted ? unsearched(unstarted) : await check(paths[index]);
      finished[index] = { check: result, seconds: (performance.now() - start) / 1000 };
      done++;
      for (let next = finished[told]; next; next = finished[told]) {
        finished[told++] = undefined;
        options.onResult(next.check, next.seconds);
      }
      progressOf(paths[index], 0, () => 0);
      await nodeControls(signal).keepGoing?.();
    }
  };

  // Each worker's job listens to it.
  setMaxListeners(0, signal);
  try {
    const others = sharesSearch ? [] : workers.map((worker) => takeTurns((path) => checkOn(worker, path)));
    await Promise.all([...others, takeTurns(checkHere)]);
  } finally {
    // After an error, no further scenario may start a worker again.
    taken = paths.length;
    await Promise.all(workers.map((worker) => worker.close()));
  }
}
