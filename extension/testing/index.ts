import { availableParallelism } from 'node:os';
import * as vscode from 'vscode';
import type { Report } from '../../core/check';
import { command, messageOf } from '../commands';
import { debugSchedule } from '../debug/launching';
import { pathOf } from '../files';
import { perform } from '../jobs/perform';
import { saveSources } from '../scenario-choice';
import { debugToEnd } from './debugging';
import { messagesOf, scheduleIn } from './messages';
import { TestTree } from './tree';

const MOST_AT_ONCE = 4;

/** Scenarios in the Testing view. To run one is to check every schedule of it. */
export function registerTesting(): vscode.Disposable[] {
  const controller = vscode.tests.createTestController('sigstep', 'Sigstep');
  const tree = new TestTree(controller);
  for (const [label, kind] of [
    ['Check', vscode.TestRunProfileKind.Run],
    ['Debug', vscode.TestRunProfileKind.Debug],
  ] as const) {
    const start = async (request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> => {
      await saveSources();
      const queue = await tree.scenariosOf(request);
      await runAll(controller.createTestRun(request), queue, kind === vscode.TestRunProfileKind.Debug, token);
    };
    controller.createRunProfile(label, kind, start, true);
  }
  return [controller, tree, command('debugTestFailure', debugFailure)];
}

function debugFailure({ test, message }: { test?: vscode.TestItem; message: vscode.TestMessage }): Promise<void> {
  if (!test?.uri) throw new Error('That scenario is no longer in the workspace.');
  return debugSchedule({ scenario: pathOf(test.uri), schedule: scheduleIn(message) });
}

async function runAll(
  run: vscode.TestRun,
  queue: vscode.TestItem[],
  debugs: boolean,
  token: vscode.CancellationToken,
): Promise<void> {
  for (const item of queue) run.enqueued(item);

  const takeTurns = async (): Promise<void> => {
    for (let item = queue.shift(); item && !token.isCancellationRequested; item = queue.shift()) {
      const report = await check(run, item, token);
      if (debugs && report && !token.isCancellationRequested) await debugToEnd(run, report, token);
    }
  };
  const width = debugs ? 1 : Math.max(1, Math.min(MOST_AT_ONCE, availableParallelism() - 1));
  await Promise.all(Array.from({ length: width }, takeTurns)).finally(() => run.end());
}

/** Gives the report if the scenario could be run. */
async function check(
  run: vscode.TestRun,
  item: vscode.TestItem,
  token: vscode.CancellationToken,
): Promise<Report | undefined> {
  run.started(item);
  const start = performance.now();
  try {
    const { result } = await perform('check', { path: pathOf(item.uri!), all: false }, { token });
    const { report, text, isPart } = result;
    const duration = performance.now() - start;
    run.appendOutput(`${text}\n`.replaceAll('\n', '\r\n'), undefined, item);
    if (report.verdict === 'pass') run.passed(item, duration);
    else if (report.verdict === 'fail') run.failed(item, messagesOf(report, item), duration);
    else if (isPart || token.isCancellationRequested) run.skipped(item);
    else run.errored(item, messagesOf(report, item), duration);
    return report.verdict === 'invalid' ? undefined : report;
  } catch (error) {
    if (error instanceof vscode.CancellationError) run.skipped(item);
    else run.errored(item, new vscode.TestMessage(messageOf(error)));
    return undefined;
  }
}
