import type { JOBS } from './jobs';

export type JobName = keyof typeof JOBS;
export type JobRequest<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobResult<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

export interface JobProgress {
  readonly schedules: number;
  readonly states: number;
  readonly preemptions: number;
}

export type ToJob = { readonly kind: 'start'; readonly name: JobName; readonly request: unknown } | { kind: 'stop' };

export type FromJob =
  | { readonly kind: 'progress'; readonly progress: JobProgress }
  | { readonly kind: 'result'; readonly result: unknown; readonly inputs: readonly string[] }
  | { readonly kind: 'error'; readonly message: string };
