import type { Report } from '../core/check';
import { literal, xmlDocument } from '../core/support/xml';
import { displayPath, printable, printableLines } from './display';
import { diagnosticLine, failureLines } from './text-report';

export interface TimedReport {
  readonly report: Report;
  readonly seconds: number;
}

/** An incomplete check is an error and never a skip, so that no dashboard shows it as green. */
export function junitDocument(results: readonly TimedReport[]): string {
  const count = (...verdicts: string[]): number =>
    results.filter(({ report }) => verdicts.includes(report.verdict)).length;
  const totals = {
    name: 'sigstep',
    tests: results.length,
    failures: count('fail'),
    errors: count('invalid', 'incomplete'),
    time: results.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3),
  };
  const suite = xmlDocument().ele('testsuites', totals).ele('testsuite', totals);

  for (const { report, seconds } of results) {
    const { verdict, title, failure, reason, diagnostics, output } = report;
    const file = displayPath(report.file);
    const testCase = suite.ele('testcase', {
      name: attribute(title ?? file),
      classname: attribute(file),
      file: attribute(file),
      time: seconds.toFixed(3),
    });
    if (verdict !== 'pass') {
      const lines = [
        ...(failure ? failureLines(report, failure, true) : []),
        ...(reason ? [reason] : []),
        ...diagnostics.map(diagnosticLine),
      ];
      const isFailure = verdict === 'fail';
      const attributes = {
        type: (isFailure && failure?.kind) || verdict,
        message: attribute((isFailure && failure?.message) || reason || lines[0]),
      };
      testCase.ele(isFailure ? 'failure' : 'error', attributes).txt(literal(lines.map(printable).join('\n')));
    }
    if (output) testCase.ele('system-out').txt(literal(printableLines(output).join('\n')));
  }
  return `${suite.end({ prettyPrint: true })}\n`;
}

function attribute(text: string): string {
  return literal(printable(text));
}
