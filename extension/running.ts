import { basename } from 'pathe';
import * as vscode from 'vscode';
import type { Report } from '../core/check';
import { plural } from '../core/check/wording';
import { command } from './commands';
import type { JobName, JobRequest } from './jobs/messages';
import { perform, type Performed } from './jobs/perform';
import { RaceMap } from './race-map/race-map';
import type { RaceMaps } from './race-map/race-maps';
import { revealMarks, warnOfOldProgram } from './race-map/sources';
import type { Reporter } from './reporter';
import { chooseScenario } from './scenario-choice';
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
    warnOfOldProgram(map);
    await revealMarks(map);
    // An editor that loses the focus drops the refresh of its lenses.
    maps.announce();
    return map.report;
  }

  return [command('run', run), command('check', check), { dispose: () => work?.cancel() }];
}
