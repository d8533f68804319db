import { fork, type ForkOptions } from 'node:child_process';
import { parentPort, Worker } from 'node:worker_threads';
import type { ChannelOptions } from 'birpc';
import { endWith } from './watchdog';

/* The two kinds of worker. Threads share memory, and a process can be lost without harm to its parent. */

/** The caller's end. */
export interface WorkerPort extends ChannelOptions {
  readonly pid: number | undefined;
  onDeath(listener: (error: Error) => void): void;
  kill(): unknown;
}

export function startThread(script: string): WorkerPort {
  const thread = new Worker(script);
  return {
    pid: process.pid,
    post: (message) => thread.postMessage(message),
    on: (listener) => void thread.on('message', listener),
    onDeath: (listener) => thread.on('error', listener).on('exit', () => listener(new Error('Its thread ended early'))),
    kill: () => thread.terminate(),
  };
}

export function startProcess(script: string, options: ForkOptions = {}): WorkerPort {
  const child = fork(script, [String(process.pid)], {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    ...options,
  });
  const death = (how: unknown): Error =>
    new Error(`Sigstep's process ended early (${how}). It may have run out of memory.`);
  return {
    pid: child.pid,
    post: (message) => child.send(message),
    on: (listener) => void child.on('message', listener),
    onDeath: (listener) =>
      child.on('error', listener).on('exit', (status, signal) => listener(death(signal ?? status))),
    kill: () => child.kill('SIGKILL'),
  };
}

/** The worker's end, in a thread. */
export function portToParentThread(): ChannelOptions {
  return {
    post: (message) => parentPort?.postMessage(message),
    on: (listener) => void parentPort?.on('message', listener),
  };
}

/** The worker's end, in a process, which from now on ends when its parent does. */
export function portToParentProcess(): ChannelOptions {
  endWith(Number(process.argv[2]));
  return {
    // A message that cannot be sent has nobody left to want it.
    post: (message) => process.send?.(message, (error: Error | null) => error && process.kill(process.pid, 'SIGKILL')),
    on: (listener) => void process.on('message', listener),
  };
}
