import type { CheckProgress } from '../../core/check';
import { InputError } from '../../core/support/diagnostic';
import { nodeControls } from '../../host/controls';
import { nodeFiles } from '../../host/node-files';
import { ABSENT, notingFiles, stampOf } from '../../host/stamps';
import { JOBS } from './jobs';
import type { FromJob, JobName, ToJob } from './messages';
import { endWith } from './watchdog';

/* The entry point of the process that does one job. Its argument is the id of the process that wants it done. */

const PROGRESS_INTERVAL_MS = 100;

const stop = new AbortController();
let reportedAt = 0;

function post(message: FromJob): void {
  // A message that cannot be sent has nobody left to want it.
  process.send?.(message, (error: Error | null) => error && process.kill(process.pid, 'SIGKILL'));
}

function onProgress({ schedules, states, preemptions }: CheckProgress): void {
  if (performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
  reportedAt = performance.now();
  post({ kind: 'progress', progress: { schedules, states, preemptions } });
}

async function perform(name: JobName, request: unknown): Promise<FromJob> {
  const noted = new Set<string>();
  const note = (path: string, isSource: boolean): void => {
    if (noted.has(path)) return;
    const stamp = stampOf(path);
    if (isSource && stamp === ABSENT) return;
    noted.add(path);
    post({ kind: 'dependency', dependency: { path, stamp, isSource } });
  };
  try {
    const result = await JOBS[name](request as never, {
      files: notingFiles(nodeFiles(), (path) => note(path, false)),
      noteSource: (path) => note(path, true),
      controls: { ...nodeControls(stop.signal), onProgress },
    });
    return { kind: 'result', result };
  } catch (error) {
    const message = error instanceof InputError ? error.message : `Sigstep met an internal error: ${String(error)}`;
    return { kind: 'error', message };
  }
}

process.on('message', (message: ToJob) => {
  if (message.kind === 'stop') stop.abort();
  else void perform(message.name, message.request).then(post);
});
endWith(Number(process.argv[2]));
