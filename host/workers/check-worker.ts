import { Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from '../node-files';
import type { FromWorker, Job, JobTypes, ToWorker } from './messages';

/** A worker thread, started when first needed, and again if it has died. */
export class CheckWorker {
  private thread: Worker | undefined;

  perform<J extends Job>(
    job: J,
    onProgress: (progress: JobTypes[J['kind']]['progress']) => void,
  ): Promise<JobTypes[J['kind']]['result']> {
    const thread = (this.thread ??= new Worker(`${PACKAGE_ROOT}/dist/worker.js`));
    return new Promise((resolve, reject) => {
      const onMessage = (message: FromWorker): void => {
        if (message.kind === 'progress') return onProgress(message.progress);
        thread.off('message', onMessage).off('error', onError);
        resolve(message.result);
      };
      const onError = (error: Error): void => {
        this.thread = undefined;
        reject(error);
      };
      thread.on('message', onMessage).once('error', onError).postMessage(job);
    });
  }

  tell(message: Exclude<ToWorker, Job>): void {
    this.thread?.postMessage(message);
  }

  async close(): Promise<void> {
    await this.thread?.terminate();
    this.thread = undefined;
  }
}
