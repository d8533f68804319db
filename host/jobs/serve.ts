import { type ChannelOptions, createBirpc } from 'birpc';
import { InputError } from '../../core/support/diagnostic';
import { nodeControls } from '../controls';
import { nodeFiles } from '../node-files';
import { ABSENT, notingFiles, stampOf } from '../stamps';
import type { CallerFunctions, JobTable, WorkerFunctions } from './job';

/** Does the jobs that come through a port, one at a time. */
export function serveJobs(jobs: JobTable, port: ChannelOptions): void {
  const stops = new Map<number, AbortController>();
  const noted = new Set<string>();
  const files = notingFiles(nodeFiles(), (path) => note(path, false));
  let queue: Promise<unknown> = Promise.resolve();

  function note(path: string, isSource: boolean): void {
    if (noted.has(path)) return;
    const stamp = stampOf(path);
    if (isSource && stamp === ABSENT) return;
    noted.add(path);
    void caller.depend.asEvent({ path, stamp, isSource });
  }

  async function performNow(id: number, name: string, request: unknown, signal: AbortSignal): Promise<unknown> {
    const report = (progress: unknown): Promise<never> => caller.progress(id, progress) as Promise<never>;
    try {
      return await jobs[name](request as never, { files, signal, controls: nodeControls(signal), report, note });
    } catch (error) {
      throw error instanceof InputError ? error : new Error(`Sigstep met an internal error: ${String(error)}`);
    } finally {
      stops.delete(id);
    }
  }

  const functions: WorkerFunctions = {
    perform(id, name, request) {
      const stop = new AbortController();
      stops.set(id, stop);
      const result = queue.then(() => performNow(id, name, request, stop.signal));
      queue = result.catch(() => undefined);
      return result;
    },
    stop: (id, reason) => stops.get(id)?.abort(reason),
  };
  const caller = createBirpc<CallerFunctions, WorkerFunctions>(functions, { ...port, timeout: -1 });
}
