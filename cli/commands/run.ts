import { type Controls, type Report, runFile } from '../../core/check';
import { play } from '../../core/check/report/play';
import { Supervision } from '../../core/check/supervision';
import { loadScenario } from '../../core/scenario/load';
import { LivelockWatch } from '../../core/schedule/livelock/livelock-watch';
import { Run } from '../../core/schedule/run';
import { scheduleTextOf } from '../../core/schedule/transcribe';
import { InputError } from '../../core/support/diagnostic';
import { nodeControls } from '../../host/controls';
import { nodeFiles } from '../../host/node-files';
import { normalizePath } from '../../host/paths';
import { printJsonLine } from '../json-report';
import { OutputFile } from '../outputs';
import { EXIT_STATUS, interruption } from '../status';
import { printLines } from '../streams';
import { traceLines, verdictLines } from '../text-report';

export interface RunFlags {
  readonly schedule?: string;
  readonly json?: boolean;
  readonly svg?: string;
}

export async function run(file: string, { schedule, json, svg }: RunFlags): Promise<number> {
  const controls = nodeControls(interruption());
  const path = normalizePath(file);
  const svgFile = svg === undefined ? undefined : new OutputFile('--svg', svg, [path]);
  const report = await runFile(path, nodeFiles(), { ...controls, schedule });
  if (json) printJsonLine(report);
  else printLines([...traceLines(report), ...verdictLines(report, false)]);
  if (report.verdict !== 'invalid') svgFile?.write(await pictureOf(report, schedule, controls));
  return EXIT_STATUS[report.verdict];
}

async function pictureOf(
  { file, failure, steps }: Report,
  given: string | undefined,
  controls: Controls,
): Promise<string> {
  const files = nodeFiles();
  const { scenario } = loadScenario(file, files);
  if (!scenario) throw new InputError(`${file} changed while it was being run`);
  let schedule = failure?.schedule;
  if (schedule === undefined && given !== undefined) {
    // Where a given schedule leaves a thread spinning, the run adds a switch, and the picture must have it too.
    const replay = new Run(scenario, files, { schedule: given });
    await play(replay, new LivelockWatch(replay), new Supervision(controls));
    schedule = scheduleTextOf(replay);
  }
  const { recordTimeline } = await import('../../core/timeline/record');
  const { timelineSvg } = await import('../../core/timeline/svg');
  return timelineSvg(await recordTimeline(scenario, files, { ...controls, schedule, steps }));
}
