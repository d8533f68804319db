import { emptyReport } from '../../core/check/report';
import { lintScenario } from '../../core/scenario/lint';
import { nodeFiles } from '../../host/node-files';
import { expandPaths } from '../inputs';
import { jsonLine } from '../json-report';
import { statusOf } from '../status';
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
    for (const line of json ? [jsonLine(report)] : report.diagnostics.map(diagnosticLine)) console.log(line);
    return report.verdict;
  });
  return statusOf(verdicts);
}
