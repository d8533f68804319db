import { emptyReport } from '../../core/check/report/report';
import { lintScenario } from '../../core/scenario/lint';
import { nodeFiles } from '../../host/node-files';
import { expandPaths } from '../inputs';
import { printJsonLine } from '../json-report';
import { statusOf } from '../status';
import { printLines } from '../streams';
import { diagnosticLine } from '../text-report';

export function lint(given: string[], { json }: { readonly json?: boolean }): number {
  const files = nodeFiles();
  const verdicts = expandPaths(given).map((path) => {
    const diagnostics = lintScenario(path, files);
    const report = emptyReport(
      path,
      diagnostics.some(({ severity }) => severity === 'error') ? 'invalid' : 'pass',
      diagnostics,
    );
    if (json) printJsonLine(report);
    else printLines(report.diagnostics.map(diagnosticLine));
    return report.verdict;
  });
  return statusOf(verdicts);
}
