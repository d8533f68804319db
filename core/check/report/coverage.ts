import { MOST_EVENTS_KEPT, MOST_OUTPUT_KEPT } from '../../machine/limits';
import { isShipped } from '../../scenario/libraries';
import { startOf } from '../../scenario/reporter';
import type { FailureKind, Scenario } from '../../scenario/scenario';
import type { Diagnostic } from '../../support/diagnostic';
import type { Files } from '../../support/files';
import type { Report } from './report';
import { signalLineText } from './wording';

/* What keeps "nothing failed" from meaning "it holds". */

export interface Coverage {
  /** Indexes into the scenario's signals, and into its assertions followed by its invariants. */
  readonly sent: readonly number[];
  readonly tried: readonly number[];
  readonly gaps: readonly string[];
}

export function expectedFailure({ expectations }: Scenario): FailureKind | undefined {
  return expectations.flatMap((line) => (line.kind === 'failure' ? [line.failure] : []))[0];
}

function describeGaps(gaps: readonly string[]): string[] {
  return gaps.map((gap) => `The guest needs what the kernel model lacks: ${gap}`);
}

/** The failure may come of a call that the model lacks, and then it shows nothing. */
export function judgeExpectedFailure(gaps: readonly string[]): Pick<Report, 'verdict' | 'reason'> {
  return gaps.length > 0 ? { verdict: 'incomplete', reason: describeGaps(gaps).join('. ') } : { verdict: 'pass' };
}

export function reasonsToDoubt(scenario: Scenario, { sent, gaps }: Omit<Coverage, 'tried'>): string[] {
  const unsent = scenario.signals.filter((_, index) => !sent.includes(index));
  return [
    ...describeGaps(gaps),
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

/** `tried` means something only once the runs have all been taken to their end. */
export function runWarnings(
  scenario: Scenario,
  files: Files,
  { tried, gaps }: Omit<Coverage, 'sent'>,
  isComplete: boolean,
): Diagnostic[] {
  const { assertions, invariants } = scenario;
  const untried = [...assertions, ...invariants].flatMap(({ span }, index): Diagnostic[] => {
    // A library's assertions guard paths that most scenarios never take.
    if (!isComplete || tried.includes(index) || isShipped(files, span.file)) return [];
    const message =
      index < assertions.length
        ? 'This assertion was never reached'
        : 'This was never tried, because its watches could never be read';
    return [{ span, severity: 'warning', message }];
  });
  const span = startOf(scenario.file);
  return [
    ...gaps.map((gap): Diagnostic => ({ span, severity: 'warning', message: `Not modelled: ${gap}` })),
    ...untried,
  ];
}
