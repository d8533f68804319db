import { basename } from 'pathe';
import * as vscode from 'vscode';
import { INTERRUPTED } from '../../core/check/supervision';
import { pathOf } from '../files';
import type { Results } from '../results/results';
import type { ScenarioResult } from '../results/scenario-result';
import type { Trials } from '../results/trials';
import { messagesOf } from './messages';
import type { TestTree } from './tree';

/** Makes each test show its scenario's result, wherever that was asked for. */
export class TestOutcomes implements vscode.Disposable {
  /** The scenarios that a test run has yet to come to. It will show their results itself. */
  private readonly awaited = new Map<string, vscode.TestRun>();
  private readonly shown = new Set<string>();
  private readonly due = new Set<string>();
  private readonly listeners: vscode.Disposable[];

  constructor(
    private readonly controller: vscode.TestController,
    private readonly tree: TestTree,
    private readonly results: Results,
    trials: Trials,
  ) {
    this.listeners = [
      results.onDidChange(({ path }) => this.showSoon(path)),
      tree.onDidAdd((path) => this.showSoon(path)),
      trials.onDidProgress(({ trial: { path }, counts }) => tree.annotate(path, counts ?? noteOn(results.of(path)))),
    ];
  }

  dispose(): void {
    vscode.Disposable.from(...this.listeners).dispose();
  }

  /** VS Code is not to keep the run for the next window, where nothing would know which files it was about. */
  begin(request: vscode.TestRunRequest, items: readonly vscode.TestItem[]): vscode.TestRun {
    const run = this.controller.createTestRun(request, undefined, false);
    for (const item of items) {
      this.awaited.set(pathOf(item.uri!), run);
      run.enqueued(item);
    }
    return run;
  }

  /** Ends a test with its scenario's result, or else with the error that kept it from having one. */
  finish(run: vscode.TestRun, item: vscode.TestItem, duration?: number, error?: string): void {
    const path = pathOf(item.uri!);
    const result = this.results.of(path);
    if (this.awaited.get(path) === run) this.awaited.delete(path);
    this.due.delete(path);
    this.shown.add(path);
    if (error !== undefined) return run.errored(item, new vscode.TestMessage(error));
    // VS Code's own look for an old result is the same green, a shade paler.
    if (!result || result.isStale) return run.skipped(item);
    const { verdict, reason } = result.report;
    run.appendOutput(`${result.text}\n`.replaceAll('\n', '\r\n'), undefined, item);
    if (verdict === 'fail') run.failed(item, messagesOf(result, item), duration);
    else if (verdict === 'pass' && result.isConclusive) run.passed(item, duration);
    else if (verdict === 'pass' || reason?.includes(INTERRUPTED)) run.skipped(item);
    else run.errored(item, messagesOf(result, item), duration);
  }

  /** One file can outdate many results, and they share a test run. */
  private showSoon(path: string): void {
    this.tree.annotate(path, noteOn(this.results.of(path)));
    if (this.due.size === 0) setImmediate(() => this.showDue());
    this.due.add(path);
  }

  private showDue(): void {
    const hasNews = (path: string): boolean =>
      !this.awaited.has(path) && (this.shown.has(path) || isWorthShowing(this.results.of(path)));
    const items = [...this.due].filter(hasNews).flatMap((path) => this.tree.itemOf(path) ?? []);
    this.due.clear();
    if (items.length === 0) return;
    const run = this.begin(new vscode.TestRunRequest(items, undefined, undefined, false, true), items);
    for (const item of items) this.finish(run, item);
    run.end();
  }
}

function isWorthShowing(result: ScenarioResult | undefined): boolean {
  return result !== undefined && !result.isStale && (result.isConclusive || result.depth !== 'run');
}

function noteOn(result: ScenarioResult | undefined): string | undefined {
  const changed = result?.dependencies.changedFile;
  return changed && `${basename(changed)} has changed`;
}
