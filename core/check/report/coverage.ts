import { basename } from 'pathe';
import { MOST_EVENTS_KEPT, MOST_OUTPUT_KEPT } from '../../machine/limits';
import type { Machine } from '../../machine/machine';
import { missingCopies } from '../../scenario/copies/missing';
import { isShipped } from '../../scenario/libraries';
import { startOf } from '../../scenario/reporter';
import type { FailureKind, Scenario } from '../../scenario/scenario';
import type { Diagnostic, Span } from '../../support/diagnostic';
import type { Files } from '../../support/files';
import type { Report } from './report';
import { signalLineText } from './wording';

/* What keeps "nothing failed" from meaning "it holds". */

export interface Coverage {
  /** Indexes into the scenario's signals, into its assertions followed by its invariants, and into its allowances. */
  readonly sent: readonly number[];
  readonly tried: readonly number[];
  readonly allowed: readonly number[];
  readonly gaps: readonly string[];
}

/** Of all the runs of this machine. */
export function coverageOf({ scenario, coverage }: Machine): Omit<Coverage, 'sent'> {
  const indexes = <Line>(lines: readonly Line[], met: ReadonlySet<Line>): number[] =>
    lines.flatMap((line, index) => (met.has(line) ? [index] : []));
  return {
    tried: indexes([...scenario.assertions, ...scenario.invariants], coverage.tried),
    allowed: indexes(scenario.allowances, coverage.allowed),
    gaps: [...coverage.gaps],
  };
}

export function expectedFailure({ expectations }: Scenario): FailureKind | undefined {
  return expectations.flatMap((line) => (line.kind === 'failure' ? [line.failure] : []))[0];
}

function describeGaps(gaps: readonly string[]): string[] {
  return gaps.map((gap) => `The guest needs what the kernel model lacks: ${gap}`);
}

/** For a run that fails. After a gap the failure may come of that, and then it shows nothing. */
export function judgeFailure(
  { scenario, warnings: gaps }: Machine,
  isExpected: boolean,
): Pick<Report, 'verdict' | 'reason'> {
  const miscopied = missingCopies(scenario).filter(({ spoilsFailures }) => spoilsFailures);
  const doubts = [...describeGaps(gaps), ...miscopied.map(({ span, reason }) => atLine(span, reason))];
  if (doubts.length === 0) return { verdict: isExpected ? 'pass' : 'fail' };
  return { verdict: 'incomplete', reason: [...doubts, 'The failure may come of that'].join('. ') };
}

/** The statements that no run has tried. A library's guard paths that most scenarios never take. */
export function untriedLines(
  { assertions, invariants }: Scenario,
  files: Files,
  tried: readonly number[],
): Diagnostic[] {
  return [...assertions, ...invariants].flatMap(({ span }, index): Diagnostic[] => {
    if (tried.includes(index) || isShipped(files, span.file)) return [];
    const message =
      index < assertions.length
        ? 'This assertion was never reached'
        : 'This was never tried, because its watches could never be read';
    return [{ span, severity: 'warning', message }];
  });
}

export function atLine({ file, start }: Span, message: string): string {
  return `${basename(file)}:${start.line}: ${message}`;
}

export function unusedAllowances({ allowances }: Scenario, files: Files, allowed: readonly number[]): Diagnostic[] {
  const unused = allowances.filter(({ span }, index) => !allowed.includes(index) && !isShipped(files, span.file));
  return unused.map(({ span }) => ({
    span,
    severity: 'warning',
    message: 'This never applied: no schedule does what it allows',
  }));
}

export function allowedTexts({ allowances }: Scenario, allowed: readonly number[]): string[] {
  return allowances.flatMap(({ text }, index) => (allowed.includes(index) ? [text] : []));
}

export function reasonsToDoubt(scenario: Scenario, { sent, gaps }: Pick<Coverage, 'sent' | 'gaps'>): string[] {
  const unsent = scenario.signals.filter((_, index) => !sent.includes(index));
  return [
    ...describeGaps(gaps),
    ...missingCopies(scenario).map(({ span, reason }) => atLine(span, reason)),
    ...unsent.map(
      (line) => `The signal on line ${line.span.start.line} was never sent: ${signalLineText(scenario, line)}`,
    ),
  ];
}

export function truncationWarning({ file }: Scenario, truncated: boolean): Diagnostic[] {
  const limits = `${MOST_EVENTS_KEPT} events and ${MOST_OUTPUT_KEPT >> 20} MiB of output`;
  const message = `This report leaves out what came after the limit of ${limits}. The verdict covers the whole run`;
  return truncated ? [{ span: startOf(file), severity: 'warning', message }] : [];
}

export function gapWarnings({ file }: Scenario, gaps: readonly string[]): Diagnostic[] {
  return gaps.map((gap) => ({ span: startOf(file), severity: 'warning', message: `Not modelled: ${gap}` }));
}
