import { setImmediate } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import { type Check, checkFile } from '../../core/check';
import { LocalSearcher } from '../../core/check/search/local-searcher';
import type { PassResult, Rank } from '../../core/check/search/pass';
import { Supervision } from '../../core/check/supervision';
import { loadScenario } from '../../core/scenario/load';
import { nodeControls } from '../controls';
import { nodeFiles } from '../node-files';
import { fingerprintOf } from './fingerprint';
import type { CheckJob, FromWorker, Job, Order, PassJob } from './messages';

/* The entry point of a worker thread. */

/** What has been ordered for one job, which may not have begun yet. */
interface Orders {
  readonly stop: AbortController;
  horizon?: Rank;
}

const files = nodeFiles();
let queue = Promise.resolve();
let latest: Orders | undefined;
let searching: { readonly path: string; readonly fingerprint: string; readonly searcher: LocalSearcher } | undefined;

function post(message: FromWorker): void {
  parentPort?.postMessage(message);
}

function check({ path, all }: CheckJob, { stop }: Orders): Promise<Check> {
  const onProgress = ({ schedules }: { schedules: number }): void =>
    post({ kind: 'progress', progress: { schedules } });
  return checkFile(path, files, { ...nodeControls(stop.signal), all, onProgress });
}

function searcherFor({ path, fingerprint }: PassJob): LocalSearcher {
  if (searching?.path !== path || searching.fingerprint !== fingerprint) {
    const { scenario } = loadScenario(path, files);
    if (!scenario || fingerprintOf(scenario) !== fingerprint)
      throw new Error(`${path} changed while it was being checked`);
    searching = { path, fingerprint, searcher: new LocalSearcher(scenario, files) };
  }
  return searching.searcher;
}

function pass(job: PassJob, orders: Orders): Promise<PassResult> {
  const { signal } = orders.stop;
  const searcher = searcherFor(job);
  const supervision = new Supervision(nodeControls(signal));
  return searcher.pass(job.request, async (progress) => {
    post({ kind: 'progress', progress });
    const reason = await supervision.reasonToStop();
    if (orders.horizon) searcher.stopAfter(orders.horizon);
    return signal.aborted ? String(signal.reason) : reason;
  });
}

async function perform(job: Job, orders: Orders): Promise<void> {
  // Lets orders that are on their way come in: the pass may be over already.
  await setImmediate();
  if (job.kind === 'pass' && orders.stop.signal.aborted) return post({ kind: 'skipped' });
  post({ kind: 'result', result: await (job.kind === 'check' ? check(job, orders) : pass(job, orders)) });
}

parentPort?.on('message', (message: Job | Order) => {
  if (message.kind === 'stop') {
    latest?.stop.abort(message.reason);
  } else if (message.kind === 'stop-after') {
    if (latest) latest.horizon = message.rank;
  } else {
    const orders = (latest = { stop: new AbortController() });
    queue = queue.then(() => perform(message, orders));
  }
});
