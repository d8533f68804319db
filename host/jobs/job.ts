import type { Controls } from '../../core/check';
import type { Files } from '../../core/support/files';

/*
 * A job is a function from a request to a result, both plain data, that is done on another thread or in another
 * process. `JobWorker` asks for jobs, and `serveJobs` does them.
 */

export interface JobContext<Progress = never, Reply = void> {
  /** What is read through these is told to the caller. */
  readonly files: Files;
  /** The caller wants the job to stop, and to say what it has covered. */
  readonly signal: AbortSignal;
  readonly controls: Controls;
  /** Gives what the caller's `onProgress` returns. */
  report(progress: Progress): Promise<Reply | undefined>;
  /** Tells the caller of a file that the result depends on, but which was not read through `files`. */
  note(path: string, isSource: boolean): void;
}

export type Job = (request: never, context: JobContext<unknown, never>) => unknown;
export type JobTable = Readonly<Record<string, Job>>;

export type JobRequest<J extends Job> = Parameters<J>[0];
export type JobResult<J extends Job> = Awaited<ReturnType<J>>;

export interface JobOptions<J extends Job> {
  readonly signal?: AbortSignal;
  readonly onProgress?: Parameters<J>[1] extends JobContext<infer Progress, infer Reply>
    ? (progress: Progress) => Reply | undefined
    : never;
}

/** A file that a result depends on, as it was when the job came to it. */
export interface Dependency {
  readonly path: string;
  readonly stamp: string;
  /** It is the source of a program, and so changes nothing that runs until that is built again. */
  readonly isSource: boolean;
}

/* The functions that each side offers the other. An `id` tells apart the jobs of one worker. */

export interface WorkerFunctions {
  perform(id: number, name: string, request: unknown): Promise<unknown>;
  stop(id: number, reason: unknown): void;
}

export interface CallerFunctions {
  progress(id: number, progress: unknown): unknown;
  depend(dependency: Dependency): void;
}
