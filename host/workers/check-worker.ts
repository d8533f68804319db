import { Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from '../node-files';
import type { FromWorker, Job, JobTypes, Order } from './messages';

type Kinds = JobTypes[Job['kind']];

interface Pending {
  onProgress(progress: Kinds['progress']): void;
  resolve(result: Kinds['result']): void;
  reject(error: Error): void;
}

/** A worker thread, started when first needed, and again if it has died. It does its jobs in order. */
export class CheckWorker {
  private thread: Worker | undefined;
  private readonly pending: Pending[] = [];

  perform<J extends Job>(
    job: J,
    onProgress: (progress: JobTypes[J['kind']]['progress']) => void,
  ): Promise<JobTypes[J['kind']]['result']> {
    return new Promise((resolve, reject) => {
      (this.thread ??= this.start()).postMessage(job);
      this.pending.push({ onProgress, resolve, reject });
    });
  }

  /** The order is about the job that was given last. */
  tell(order: Order): void {
    this.thread?.postMessage(order);
  }

  async close(): Promise<void> {
    await this.thread?.terminate();
    this.thread = undefined;
  }

  private start(): Worker {
    return new Worker(`${PACKAGE_ROOT}/dist/sigstep.js`)
      .on('message', (message: FromWorker) => {
        if (message.kind === 'progress') this.pending[0]?.onProgress(message.progress);
        else if (message.kind === 'result') this.pending.shift()?.resolve(message.result);
        else this.pending.shift()?.reject(new Error('It was stopped before it began'));
      })
      .once('error', (error: Error) => {
        this.thread = undefined;
        for (const { reject } of this.pending.splice(0)) reject(error);
      });
  }
}
