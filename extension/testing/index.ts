import * as vscode from 'vscode';
import type { Report } from '../../core/check';
import { defaultSearchers } from '../../host/parallel-search/cores';
import type { Catalog } from '../catalog';
import { command, messageOf } from '../commands';
import { debugSchedule } from '../debug/launching';
import { pathOf } from '../files';
import type { Results } from '../results/results';
import type { Trials } from '../results/trials';
import { saveSources } from '../scenario-choice';
import { debugToEnd } from './debugging';
import { scheduleIn } from './messages';
import { TestOutcomes } from './outcomes';
import { TestTree } from './tree';

/** Scenarios in the Testing view. To run one is to check every schedule of it. */
export function registerTesting(catalog: Catalog, results: Results, trials: Trials): vscode.Disposable[] {
  const controller = vscode.tests.createTestController('sigstep', 'Sigstep');
  const tree = new TestTree(controller, catalog);
  const outcomes = new TestOutcomes(controller, tree, results, trials);

  /** Gives the report if the scenario could be run. */
  async function check(run: vscode.TestRun, item: vscode.TestItem, searchers: number): Promise<Report | undefined> {
    run.started(item);
    const start = performance.now();
    const trial = trials.start(pathOf(item.uri!), 'first-failure', searchers);
    const cancellation = run.token.onCancellationRequested(() => trial.cancel());
    try {
      const { report } = await trial.result;
      outcomes.finish(run, item, performance.now() - start);
      return report.verdict === 'invalid' ? undefined : report;
    } catch (error) {
      outcomes.finish(run, item, undefined, error instanceof vscode.CancellationError ? undefined : messageOf(error));
      return undefined;
    } finally {
      cancellation.dispose();
    }
  }

  async function runAll(request: vscode.TestRunRequest, debugs: boolean): Promise<void> {
    await saveSources();
    const queue = await tree.scenariosOf(request);
    const run = outcomes.begin(request, queue);
    const { token } = run;
    // As on the command line, scenarios go side by side if there are enough, and otherwise each gets every core.
    const cores = defaultSearchers();
    const width = debugs || queue.length <= cores ? 1 : cores;
    const takeTurns = async (): Promise<void> => {
      while (queue.length > 0 && !token.isCancellationRequested) {
        const report = await check(run, queue.shift()!, Math.floor(cores / width));
        if (debugs && report && !token.isCancellationRequested) await debugToEnd(run, report, token);
      }
    };
    await Promise.all(Array.from({ length: width }, takeTurns)).finally(() => {
      for (const item of queue) outcomes.finish(run, item);
      run.end();
    });
  }

  controller.createRunProfile('Check', vscode.TestRunProfileKind.Run, (request) => runAll(request, false), true);
  controller.createRunProfile('Debug', vscode.TestRunProfileKind.Debug, (request) => runAll(request, true), true);
  return [controller, tree, outcomes, command('debugTestFailure', debugFailure)];
}

function debugFailure({ test, message }: { test?: vscode.TestItem; message: vscode.TestMessage }): Promise<void> {
  if (!test?.uri) throw new Error('That scenario is no longer in the workspace.');
  return debugSchedule({ scenario: pathOf(test.uri), schedule: scheduleIn(message) });
}
