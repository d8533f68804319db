import { setImmediate } from 'node:timers/promises';
import { type Check, checkFile } from '../../core/check';
import { LocalSearcher } from '../../core/check/search/local-searcher';
import type { PassProgress, PassRequest, PassResult, Rank } from '../../core/check/search/pass';
import { Supervision } from '../../core/check/supervision';
import { loadScenario } from '../../core/scenario/load';
import { InputError } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import type { JobContext } from '../jobs/job';
import { fingerprintOf } from './fingerprint';

/* What a thread does for a check. It reads the scenario for itself. */

interface PassJob {
  readonly path: string;
  readonly fingerprint: string;
  readonly request: PassRequest;
}

/** Kept from one pass to the next, with the code that it has compiled. */
let searching: { readonly path: string; readonly fingerprint: string; readonly searcher: LocalSearcher } | undefined;

export const SEARCH_JOBS = {
  /** A whole scenario. Its progress is the count of schedules. */
  check(
    { path, all }: { path: string; all: boolean },
    { files, controls, report }: JobContext<number>,
  ): Promise<Check> {
    return checkFile(path, files, { ...controls, all, onProgress: ({ schedules }) => void report(schedules) });
  },

  /** A share of one pass. The reply to its progress is the rank of a failure that another searcher has found. */
  async pass(job: PassJob, { files, signal, controls, report }: JobContext<PassProgress, Rank>): Promise<PassResult> {
    // Lets a stop that is on its way come in: the pass may be over already.
    await setImmediate();
    if (signal.aborted) throw new InputError('It was stopped before it began');
    const searcher = searcherFor(job, files);
    const supervision = new Supervision(controls);
    let horizon: Rank | undefined;
    try {
      return await searcher.pass(job.request, async (progress) => {
        // Not waited for, since the caller is busy with a share of its own.
        void report(progress).then((rank) => (horizon = rank ?? horizon));
        const reason = await supervision.reasonToStop();
        if (horizon) searcher.stopAfter(horizon);
        return signal.aborted ? String(signal.reason) : reason;
      });
    } catch (error) {
      // Its machine may be in any state.
      searching = undefined;
      throw error;
    }
  },
};

function searcherFor({ path, fingerprint }: PassJob, files: Files): LocalSearcher {
  if (searching?.path !== path || searching.fingerprint !== fingerprint) {
    const { scenario } = loadScenario(path, files);
    if (!scenario || fingerprintOf(scenario) !== fingerprint)
      throw new InputError(`${path} changed while it was being checked`);
    searching = { path, fingerprint, searcher: new LocalSearcher(scenario, files) };
  }
  return searching.searcher;
}
