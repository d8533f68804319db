import fs from 'node:fs';
import { availableParallelism } from 'node:os';
import * as vscode from 'vscode';
import type { Report } from '../../core/check';
import { command, messageOf } from '../commands';
import { debugSchedule, startDebugging } from '../debug/launching';
import { DEBUG_TYPE } from '../debug/session';
import { locationOf, pathOf, saveSources } from '../files';
import { perform } from '../jobs/perform';
import { TestTree } from './tree';

const MOST_AT_ONCE = 4;
const SCHEDULE_HEADING = '\n\nschedule: ';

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

/** VS Code passes a copy of the message, perhaps from an earlier window, so its text is all there is to go by. */
function debugFailure({ test, message }: { test?: vscode.TestItem; message: vscode.TestMessage }): Promise<void> {
  if (!test?.uri) throw new Error('That scenario is no longer in the workspace.');
  const schedule = String(message.message).split(SCHEDULE_HEADING).at(-1);
  return debugSchedule({ scenario: pathOf(test.uri), schedule });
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

function messagesOf({ verdict, failure, reason, diagnostics }: Report, item: vscode.TestItem): vscode.TestMessage[] {
  const at = (source: { file: string; line: number } | undefined, text: string): vscode.TestMessage => {
    const message = new vscode.TestMessage(text);
    const isHere = source && source.line > 0 && fs.existsSync(source.file);
    message.location = isHere ? locationOf(source) : new vscode.Location(item.uri!, item.range!);
    return message;
  };
  const messages = diagnostics.filter(({ severity }) => severity === 'error').map((error) => at(error, error.message));
  if (reason) messages.push(at(undefined, `${verdict}: ${reason}`));
  if (!failure) return messages;

  const { kind, message: violation, story, schedule, source } = failure;
  const steps = story.map((sentence, index) => `${index + 1}. ${sentence}`);
  const message = at(source, `${kind}: ${violation}\n\n${steps.join('\n')}${SCHEDULE_HEADING}${schedule}`);
  message.contextValue = 'sigstep.failure';
  return [message, ...messages];
}

/** Debugs the schedule that fails, or else the default one. */
async function debugToEnd(
  testRun: vscode.TestRun,
  { file, failure }: Report,
  token: vscode.CancellationToken,
): Promise<void> {
  const { debug } = vscode;
  const listeners: vscode.Disposable[] = [];
  let session: vscode.DebugSession | undefined;
  const ended = new Promise<void>((resolve) => {
    listeners.push(
      debug.onDidStartDebugSession((started) => started.type === DEBUG_TYPE && (session ??= started)),
      debug.onDidTerminateDebugSession((terminated) => terminated === session && resolve()),
      // For a test's session, VS Code's Stop button only cancels the test run.
      token.onCancellationRequested(() => session && debug.stopDebugging(session)),
    );
  });
  try {
    if (await startDebugging({ scenario: file, schedule: failure?.schedule }, { testRun })) await ended;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}
