import { basename } from 'pathe';
import * as vscode from 'vscode';
import type { Report } from '../core/check';
import { cached } from '../core/image/lazy';
import { command } from './commands';
import type { RaceMaps } from './race-map/race-maps';
import { revealMarks, warnOfOldProgram } from './race-map/sources';
import type { Reporter } from './reporter';
import type { ScenarioResult } from './results/scenario-result';
import type { Trial, Trials } from './results/trials';
import { chooseScenario } from './scenario-choice';
import { inert } from './text';
import type { Timelines } from './timeline/timelines';

/** The Run and Check commands. Each gives its report. */
export function registerRunning(
  trials: Trials,
  maps: RaceMaps,
  timelines: Timelines,
  reporter: Reporter,
): vscode.Disposable[] {
  /** A trial that is asked for twice is shown once. */
  const reports = new WeakMap<Trial, Promise<Report>>();

  function attend(verb: string, trial: Trial, show: (result: ScenarioResult) => Promise<void>): Promise<Report> {
    const title = inert(`${verb} ${basename(trial.path)}`);
    const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
    return cached(reports, trial, async () => {
      const result = await vscode.window.withProgress(options, (progress, cancelButton) => {
        cancelButton.onCancellationRequested(() => trial.cancel());
        const listener = trials.onDidProgress(
          (each) => each.trial === trial && progress.report({ message: each.counts }),
        );
        return trial.result.finally(() => listener.dispose());
      });
      reporter.tell(result);
      warnOfOldProgram(result);
      await show(result);
      return result.report;
    });
  }

  async function showRun(result: ScenarioResult): Promise<void> {
    if (result.report.verdict === 'invalid') return;
    timelines.show(result);
    await vscode.commands.executeCommand('sigstep.showTimeline', true);
  }

  async function showCheck(result: ScenarioResult): Promise<void> {
    timelines.showUnlessDebugging(result.path);
    await revealMarks(result);
    // An editor that loses the focus drops the refresh of its lenses.
    maps.announce();
  }

  return [
    command('run', async (uri?: vscode.Uri) =>
      attend('Running', trials.start(await chooseScenario(uri), 'run'), showRun),
    ),
    command('check', async (uri?: vscode.Uri) =>
      attend('Checking', trials.start(await chooseScenario(uri), 'all'), showCheck),
    ),
  ];
}
