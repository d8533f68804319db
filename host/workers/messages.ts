import type { Check } from '../../core/check';
import type { PassProgress, PassRequest, PassResult, Rank } from '../../core/check/search/pass';

/* A worker does one job at a time, and reads the scenario for itself. */

export interface CheckJob {
  readonly kind: 'check';
  readonly path: string;
  readonly all: boolean;
}

export interface PassJob {
  readonly kind: 'pass';
  readonly path: string;
  readonly fingerprint: string;
  readonly request: PassRequest;
}

export type Job = CheckJob | PassJob;

export interface JobTypes {
  check: { result: Check; progress: { readonly schedules: number } };
  pass: { result: PassResult; progress: PassProgress };
}

export type Order =
  { readonly kind: 'stop'; readonly reason: string } | { readonly kind: 'stop-after'; readonly rank: Rank };

export type FromWorker =
  | { readonly kind: 'progress'; readonly progress: JobTypes[Job['kind']]['progress'] }
  | { readonly kind: 'result'; readonly result: JobTypes[Job['kind']]['result'] }
  | { readonly kind: 'skipped' };
