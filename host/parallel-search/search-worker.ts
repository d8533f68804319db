import type { Dependency } from '../jobs/job';
import { JobWorker } from '../jobs/job-worker';
import { startThread, type WorkerPort } from '../jobs/ports';
import { PACKAGE_ROOT } from '../node-files';
import type { SEARCH_JOBS } from './search-jobs';

export type SearchWorker = JobWorker<typeof SEARCH_JOBS>;

/** The threads that join this one, to make `searchers` in all. None starts before it is needed. */
export function searchWorkers(searchers: number, onDependency?: (dependency: Dependency) => void): SearchWorker[] {
  const start = (): WorkerPort => startThread(`${PACKAGE_ROOT}/dist/sigstep.js`);
  return Array.from({ length: searchers - 1 }, () => new JobWorker(start, onDependency));
}
