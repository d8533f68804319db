import type { Allowance, Invariant } from '../scenario/scenario';

/** What has happened in any run of one machine: a restore does not take it back. */
export interface MachineCoverage {
  /** The `assert` and `always` lines that were tried. */
  readonly tried: Set<Invariant>;
  /** The `allow` lines that applied. */
  readonly allowed: Set<Allowance>;
  /** What the guest asked for that is not modelled. */
  readonly gaps: Set<string>;
}

export function emptyCoverage(): MachineCoverage {
  return { tried: new Set(), allowed: new Set(), gaps: new Set() };
}
