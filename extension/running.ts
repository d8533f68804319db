import fs from 'node:fs';
import { basename } from 'pathe';
import * as vscode from 'vscode';
import type { Report } from '../core/check';
import { plural } from '../core/check/wording';
import { isScenarioPath } from '../core/scenario/sources';
import { command } from './commands';
import { chooseScenario, locationOf, pathOf } from './files';
import type { JobName, JobRequest } from './jobs/messages';
import { perform, type Performed } from './jobs/perform';
import { RaceMap, type RaceMaps } from './race-map/race-maps';
import type { Reporter } from './reporter';
import { inert } from './text';
import type { Timelines } from './timeline/timelines';

/** The Run and Check commands. Each gives its report, and takes over from one that is still at work. */
export function registerRunning(maps: RaceMaps, timelines: Timelines, reporter: Reporter): vscode.Disposable[] {
  let work: vscode.CancellationTokenSource | undefined;

  async function showingProgress<Name extends JobName>(
    verb: string,
    name: Name,
    request: JobRequest<Name>,
  ): Promise<Performed<Name>> {
    work?.cancel();
    const own = (work = new vscode.CancellationTokenSource());
    const title = inert(`${verb} ${basename(request.path)}`);
    const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
    const performed = await vscode.window.withProgress(options, (progress, cancelButton) => {
      cancelButton.onCancellationRequested(() => own.cancel());
      return perform(name, request, {
        token: own.token,
        onProgress: ({ schedules, states }) =>
          progress.report({ message: `${plural(schedules, 'schedule')}, ${plural(states, 'state')}` }),
      });
    });
    if (work !== own) throw new vscode.CancellationError();
    return performed;
  }

  async function run(uri?: vscode.Uri): Promise<Report> {
    const path = await chooseScenario(uri);
    const startedAt = Date.now();
    const { result } = await showingProgress('Running', 'run', { path });
    const { verdict, steps, failure } = result.report;
    reporter.tell(result);
    if (verdict !== 'invalid') {
      timelines.showRun(path, startedAt, steps, failure?.schedule);
      await vscode.commands.executeCommand('sigstep.showTimeline', true);
    }
    return result.report;
  }

  async function check(uri?: vscode.Uri): Promise<Report> {
    const path = await chooseScenario(uri);
    const startedAt = Date.now();
    const performed = await showingProgress('Checking', 'check', { path, all: true });
    const map = new RaceMap(performed, startedAt);
    maps.set(map);
    reporter.tell(performed.result);
    warnOfOldProgram(map, performed.inputs);
    await revealMarks(map);
    // An editor that loses the focus drops the refresh of its lenses.
    maps.announce();
    return map.report;
  }

  return [command('run', run), command('check', check), { dispose: () => work?.cancel() }];
}

/** What was checked is the program as it was last built, whatever its source says now. */
function warnOfOldProgram({ marks }: RaceMap, inputs: readonly string[]): void {
  const writtenAt = (path: string): number => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const program = inputs.find((path) => !isScenarioPath(path));
  const sources = [...marks.keys()].filter((path) => !inputs.includes(path));
  const newer = program && sources.find((path) => writtenAt(path) > writtenAt(program));
  if (!newer) return;
  const advice = 'so the marks may not fit it. Build the program, and check again.';
  void vscode.window.showWarningMessage(inert(`${basename(newer)} is newer than ${basename(program)}, ${advice}`));
}

/** The marks of a program are in its C source, which may not be open. */
async function revealMarks({ marks, landings }: RaceMap): Promise<void> {
  if (vscode.window.visibleTextEditors.some(({ document }) => marks.has(pathOf(document.uri)))) return;
  const failingFirst = [...landings.filter(({ fate }) => fate === 'fails'), ...landings];
  const source = failingFirst.find(({ arrival: { source } }) => source && source.line > 0 && fs.existsSync(source.file))
    ?.arrival.source;
  if (!source) return;
  const { uri, range } = locationOf(source);
  await vscode.window.showTextDocument(uri, { selection: range, viewColumn: vscode.ViewColumn.Beside });
}
