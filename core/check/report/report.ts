import type { FailureKind } from '../../scenario/scenario';
import type { Diagnostic } from '../../support/diagnostic';

/* A report is plain JSON, and `--json` prints it as it is. Fields may be added, but never renamed or taken away. */

export type Verdict = 'pass' | 'fail' | 'invalid' | 'incomplete';

/** Where an instruction comes from. Inside a macro or an inlined function, this is the line of its outermost use. */
export interface ReportPlace {
  readonly pc: string;
  /** As `work+12`. */
  readonly location: string;
  readonly source?: { readonly file: string; readonly line: number };
}

export interface ReportEvent extends ReportPlace {
  readonly step: number;
  readonly thread: string;
  readonly name: string;
  readonly signal?: string;
  readonly signalNumber?: number;
  readonly detail?: string;
}

export interface ReportFailure {
  readonly kind: FailureKind;
  readonly message: string;
  readonly schedule: string;
  /** The scenario has `expect failure` of this kind. */
  readonly expected: boolean;
  readonly thread: string;
  /** The statement that was violated, or else where the thread stood. */
  readonly source?: { readonly file: string; readonly line: number };
  /** What led to it, a sentence at a time. */
  readonly story: readonly string[];
}

export interface ReportArrival extends ReportPlace {
  /** Of the `signal` statement. */
  readonly line: number;
  readonly blocked: boolean;
  readonly fails: boolean;
  /** In some schedule the signal is put off or masked there. */
  readonly deferred: boolean;
}

/** What a `pass` covers, always under sequential consistency. */
export interface ReportBounds {
  readonly windows: readonly { readonly line: number; readonly text: string; readonly places: number }[];
  /** Absent where there was never a second thread, or never a timer. */
  readonly preemptions?: number;
  readonly timers?: number;
  /** In milliseconds. Absent where no deadline or wait came near it. */
  readonly stall?: number;
  /** Absent where no wait went on for that long. */
  readonly laps?: number;
  /** Those of the first two that kept some schedule from being tried. No schedule needed more of the others. */
  readonly reached: readonly ('preemptions' | 'timers')[];
  readonly memoryModel: 'sequential consistency';
}

export interface ReportDiagnostic {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly severity: Diagnostic['severity'];
  readonly message: string;
}

export interface Report {
  readonly version: 1;
  readonly file: string;
  readonly title?: string;
  readonly verdict: Verdict;
  /** Why it is incomplete or invalid, why it fails without a failure, or why a search stopped short. */
  readonly reason?: string;
  /** Of the run whose events are given. */
  readonly steps: number;
  readonly schedules: number;
  readonly states?: number;
  readonly bounds?: ReportBounds;
  readonly failure?: ReportFailure;
  /** What the guest asked for that is not modelled, or is hidden from it. */
  readonly gaps: readonly string[];
  /** The `allow` statements that applied. */
  readonly allowed: readonly string[];
  readonly events: readonly ReportEvent[];
  /** What the guest wrote to its standard output and error in that run. */
  readonly output?: string;
  readonly arrivals?: readonly ReportArrival[];
  readonly diagnostics: readonly ReportDiagnostic[];
}

export function reportDiagnostic({ span, severity, message }: Diagnostic): ReportDiagnostic {
  return { file: span.file, line: span.start.line, column: span.start.column, severity, message };
}

/** For a scenario that was not run. */
export function emptyReport(
  file: string,
  verdict: Verdict,
  diagnostics: readonly Diagnostic[],
  reason?: string,
): Report {
  return {
    version: 1,
    file,
    verdict,
    reason,
    steps: 0,
    schedules: 0,
    gaps: [],
    allowed: [],
    events: [],
    diagnostics: diagnostics.map(reportDiagnostic),
  };
}
