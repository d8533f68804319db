import type { JOBS } from './jobs';

export type JobName = keyof typeof JOBS;
export type JobRequest<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobResult<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

export interface JobProgress {
  readonly schedules: number;
  readonly states: number;
  readonly preemptions: number;
}

/** A file that a result depends on, as it was when the job came to it. */
export interface Dependency {
  readonly path: string;
  readonly stamp: string;
  /** It is the source of a program, and so changes nothing that runs until that is built again. */
  readonly isSource: boolean;
}

export type ToJob = { readonly kind: 'start'; readonly name: JobName; readonly request: unknown } | { kind: 'stop' };

export type FromJob =
  | { readonly kind: 'progress'; readonly progress: JobProgress }
  | { readonly kind: 'result'; readonly result: unknown }
  | { readonly kind: 'dependency'; readonly dependency: Dependency }
  | { readonly kind: 'error'; readonly message: string };
