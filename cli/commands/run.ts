import { runFile } from '../../core/check';
import { nodeControls } from '../../host/controls';
import { nodeFiles } from '../../host/node-files';
import { normalizePath } from '../../host/paths';
import { jsonLine } from '../json-report';
import { EXIT_STATUS, interruption } from '../status';
import { traceLines, verdictLines } from '../text-report';

export interface RunFlags {
  readonly schedule?: string;
  readonly json?: boolean;
}

export async function run(file: string, { schedule, json }: RunFlags): Promise<number> {
  const report = await runFile(normalizePath(file), nodeFiles(), { ...nodeControls(interruption()), schedule });
  console.log(json ? jsonLine(report) : [...traceLines(report), ...verdictLines(report, false)].join('\n'));
  return EXIT_STATUS[report.verdict];
}
