import { Worker } from 'node:worker_threads';

const POLL_MS = 500;

const WATCH = `
const { workerData: parent } = require('node:worker_threads');
setInterval(() => {
  try {
    process.kill(parent, 0);
  } catch {
    process.kill(process.pid, 'SIGKILL');
  }
}, ${POLL_MS});`;

/** Ends this process when another has gone. It takes a thread, since a long replay lets no event through. */
export function endWith(parent: number): void {
  new Worker(WATCH, { eval: true, workerData: parent }).unref();
}
