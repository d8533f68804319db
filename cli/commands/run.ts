import fs from 'node:fs';
import { type Controls, type Report, runFile } from '../../core/check';
import { play } from '../../core/check/play';
import { Supervision } from '../../core/check/supervision';
import { loadScenario } from '../../core/scenario/load';
import { LivelockWatch } from '../../core/schedule/livelock-watch';
import { Run } from '../../core/schedule/run';
import { scheduleTextOf } from '../../core/schedule/transcribe';
import { InputError } from '../../core/support/diagnostic';
import { recordTimeline } from '../../core/timeline/record';
import { timelineSvg } from '../../core/timeline/svg';
import { nodeControls } from '../../host/controls';
import { nodeFiles } from '../../host/node-files';
import { normalizePath } from '../../host/paths';
import { printJsonLine } from '../json-report';
import { openForWriting } from '../outputs';
import { EXIT_STATUS, interruption } from '../status';
import { traceLines, verdictLines } from '../text-report';

export interface RunFlags {
  readonly schedule?: string;
  readonly json?: boolean;
  readonly svg?: string;
}

export async function run(file: string, { schedule, json, svg }: RunFlags): Promise<number> {
  const controls = nodeControls(interruption());
  const report = await runFile(normalizePath(file), nodeFiles(), { ...controls, schedule });
  if (json) printJsonLine(report);
  else console.log([...traceLines(report), ...verdictLines(report, false)].join('\n'));
  if (svg !== undefined && report.verdict !== 'invalid') {
    const picture = await pictureOf(report, schedule, controls);
    fs.writeFileSync(openForWriting('--svg', svg), picture);
  }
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
  return timelineSvg(await recordTimeline(scenario, files, { ...controls, schedule, steps }));
}
