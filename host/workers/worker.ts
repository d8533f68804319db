import { parentPort } from 'node:worker_threads';
import { checkFile } from '../../core/check';
import { LocalSearcher } from '../../core/check/search/local-searcher';
import { Supervision } from '../../core/check/supervision';
import { loadScenario } from '../../core/scenario/load';
import { nodeControls } from '../controls';
import { nodeFiles } from '../node-files';
import { fingerprintOf } from './fingerprint';
import type { FromWorker, Job, JobTypes, ToWorker } from './messages';

/* The entry point of a worker thread. */

const files = nodeFiles();
let stop = new AbortController();
let searching: { readonly path: string; readonly searcher: LocalSearcher } | undefined;

function post(message: FromWorker): void {
  parentPort?.postMessage(message);
}

async function perform(job: Job): Promise<JobTypes[Job['kind']]['result']> {
  stop = new AbortController();
  const controls = nodeControls(stop.signal);
  if (job.kind === 'check') {
    const onProgress = ({ schedules }: { schedules: number }): void =>
      post({ kind: 'progress', progress: { schedules } });
    return checkFile(job.path, files, { ...controls, all: job.all, onProgress });
  }
  if (searching?.path !== job.path) {
    const { scenario } = loadScenario(job.path, files);
    if (!scenario || fingerprintOf(scenario) !== job.fingerprint)
      throw new Error(`${job.path} changed while it was being checked`);
    searching = { path: job.path, searcher: new LocalSearcher(scenario, files) };
  }
  const supervision = new Supervision(controls);
  return searching.searcher.pass(job.request, async (progress) => {
    post({ kind: 'progress', progress });
    const reason = await supervision.reasonToStop();
    return stop.signal.aborted ? String(stop.signal.reason) : reason;
  });
}

parentPort?.on('message', (message: ToWorker) => {
  if (message.kind === 'stop') stop.abort(message.reason);
  else if (message.kind === 'stop-after') searching?.searcher.stopAfter(message.rank);
  else void perform(message).then((result) => post({ kind: 'result', result }));
});
