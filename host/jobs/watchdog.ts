import { Worker } from 'node:worker_threads';

const POLL_MS = 500;

/** On Windows the parent's id stays as it was. Elsewhere a parent that is dead takes signals until it is reaped. */
const WATCH = `
const { workerData: parent } = require('node:worker_threads');
const isAlive = () => {
  try {
    return process.ppid === parent && process.kill(parent, 0);
  } catch {
    return false;
  }
};
setInterval(() => isAlive() || process.kill(process.pid, 'SIGKILL'), ${POLL_MS});`;

/** Ends this process when its parent has gone. It takes a thread, since a long replay lets no event through. */
export function endWith(parent: number): void {
  new Worker(WATCH, { eval: true, workerData: parent }).unref();
}
