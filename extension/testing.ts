import fs from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname } from 'pathe';
import * as vscode from 'vscode';
import type { Report } from '../core/check';
import { InputError } from '../core/support/diagnostic';
import { readText } from '../core/support/text';
import { nodeFiles } from '../host/node-files';
import { command, messageOf } from './commands';
import { debugSchedule, startDebugging } from './debug/launching';
import { DEBUG_TYPE } from './debug/session';
import { locationOf, pathOf, saveSources } from './files';
import { perform } from './jobs/perform';
import { type Outline, outlineOf } from './outline';
import { inert } from './text';

const SCENARIOS = '**/*.[sS][iI][gG][sS][tT][eE][pP]';
const MOST_AT_ONCE = 4;
const SCHEDULE_HEADING = '\n\nschedule: ';

/** Scenarios in the Testing view. To run one is to check every schedule of it. */
export class ScenarioTests implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController('sigstep', 'Sigstep');
  /** The folders' items as well as the scenarios', by URI. */
  private readonly items = new Map<string, vscode.TestItem>();
  private readonly listeners: vscode.Disposable[];

  constructor() {
    const { controller } = this;
    const watcher = vscode.workspace.createFileSystemWatcher(SCENARIOS);
    controller.resolveHandler = controller.refreshHandler = () => this.discover();
    controller.createRunProfile('Check', vscode.TestRunProfileKind.Run, (...args) => this.run(false, ...args), true);
    controller.createRunProfile('Debug', vscode.TestRunProfileKind.Debug, (...args) => this.run(true, ...args), true);
    this.listeners = [
      watcher,
      ...[watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete].map((event) =>
        event((uri) => this.update(uri)),
      ),
      // A folder that goes or comes is reported alone, without its files.
      vscode.workspace.onDidDeleteFiles(() => this.discover()),
      vscode.workspace.onDidRenameFiles(() => this.discover()),
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.discover()),
      // VS Code passes a copy of the message, perhaps from an earlier window, so its text is all there is to go by.
      command('debugTestFailure', ({ test, message }: { test?: vscode.TestItem; message: vscode.TestMessage }) => {
        if (!test?.uri) throw new Error('That scenario is no longer in the workspace.');
        const schedule = String(message.message).split(SCHEDULE_HEADING).at(-1);
        return debugSchedule({ scenario: pathOf(test.uri), schedule });
      }),
    ];
  }

  dispose(): void {
    vscode.Disposable.from(this.controller, ...this.listeners).dispose();
  }

  private async discover(): Promise<void> {
    const found = await vscode.workspace.findFiles(SCENARIOS, '**/node_modules/**');
    const known = [...this.items.values()].filter(({ range }) => range).flatMap(({ uri }) => uri ?? []);
    for (const uri of [...known, ...found]) this.update(uri);
  }

  private update(uri: vscode.Uri): void {
    const outline = vscode.workspace.getWorkspaceFolder(uri) && !uri.path.includes('/node_modules/') && read(uri);
    if (!outline || outline.head === undefined) return this.remove(this.items.get(uri.toString()));
    const item = this.itemFor(uri);
    item.description = outline.title && inert(outline.title);
    item.range = new vscode.Range(outline.head - 1, 0, outline.head - 1, 0);
    this.controller.invalidateTestResults(item);
  }

  private itemFor(uri: vscode.Uri): vscode.TestItem {
    const id = uri.toString();
    let item = this.items.get(id);
    if (item) return item;
    item = this.controller.createTestItem(id, inert(basename(uri.path)), uri);
    this.items.set(id, item);
    const parent = uri.with({ path: dirname(uri.path) });
    const root = vscode.workspace.getWorkspaceFolder(uri)?.uri ?? parent;
    const isTop = parent.path.length <= root.path.length;
    (isTop ? this.controller.items : this.itemFor(parent).children).add(item);
    return item;
  }

  private remove(item: vscode.TestItem | undefined): void {
    if (!item) return;
    const { parent } = item;
    this.items.delete(item.id);
    (parent?.children ?? this.controller.items).delete(item.id);
    if (parent?.children.size === 0) this.remove(parent);
  }

  private async run(debugs: boolean, request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    await saveSources();
    if (this.items.size === 0) await this.discover();
    const leavesOf = (item: vscode.TestItem): vscode.TestItem[] => {
      if (request.exclude?.includes(item)) return [];
      return item.range ? [item] : unskipped(item.children).flatMap(leavesOf);
    };
    const queue = (request.include ?? unskipped(this.controller.items)).flatMap(leavesOf);
    const run = this.controller.createTestRun(request);
    for (const item of queue) run.enqueued(item);

    const takeTurns = async (): Promise<void> => {
      for (let item = queue.shift(); item && !token.isCancellationRequested; item = queue.shift()) {
        const report = await this.check(run, item, token);
        if (debugs && report && !token.isCancellationRequested) await debugToEnd(run, report, token);
      }
    };
    const width = debugs ? 1 : Math.max(1, Math.min(MOST_AT_ONCE, availableParallelism() - 1));
    await Promise.all(Array.from({ length: width }, takeTurns)).finally(() => run.end());
  }

  /** Gives the report if the scenario could be run. */
  private async check(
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
      else if (report.verdict === 'fail') run.failed(item, this.messagesOf(report, item), duration);
      else if (isPart || token.isCancellationRequested) run.skipped(item);
      else run.errored(item, this.messagesOf(report, item), duration);
      return report.verdict === 'invalid' ? undefined : report;
    } catch (error) {
      if (error instanceof vscode.CancellationError) run.skipped(item);
      else run.errored(item, new vscode.TestMessage(messageOf(error)));
      return undefined;
    }
  }

  private messagesOf({ verdict, failure, reason, diagnostics }: Report, item: vscode.TestItem): vscode.TestMessage[] {
    const at = (source: { file: string; line: number } | undefined, text: string): vscode.TestMessage => {
      const message = new vscode.TestMessage(text);
      const isHere = source && source.line > 0 && fs.existsSync(source.file);
      message.location = isHere ? locationOf(source) : new vscode.Location(item.uri!, item.range!);
      return message;
    };
    const messages = diagnostics
      .filter(({ severity }) => severity === 'error')
      .map((error) => at(error, error.message));
    if (reason) messages.push(at(undefined, `${verdict}: ${reason}`));
    if (!failure) return messages;

    const { kind, message: violation, story, schedule, source } = failure;
    const steps = story.map((sentence, index) => `${index + 1}. ${sentence}`);
    const message = at(source, `${kind}: ${violation}\n\n${steps.join('\n')}${SCHEDULE_HEADING}${schedule}`);
    message.contextValue = 'sigstep.failure';
    return [message, ...messages];
  }
}

/** As on the command line, a folder with a `.sigstepskip` file is run only when it is itself chosen. */
function unskipped(items: vscode.TestItemCollection): vscode.TestItem[] {
  return [...items].map(([, item]) => item).filter(({ uri }) => !fs.existsSync(`${uri?.fsPath}/.sigstepskip`));
}

function read(uri: vscode.Uri): Outline | undefined {
  if (!fs.existsSync(uri.fsPath)) return undefined;
  try {
    return outlineOf(readText(nodeFiles(), pathOf(uri)));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // It is listed all the same, and running it says what is wrong.
    return { head: 1, windows: [] };
  }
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
