import * as vscode from 'vscode';
import { setContext } from '../commands';
import { tickStep } from '../walkthrough';
import type { ScenarioResult } from './scenario-result';

/** One result for each scenario. The lenses, the race map, the timeline and the Testing view all show these. */
export class Results implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<ScenarioResult>();
  /** With a scenario's result, when that has been found, found again, or has gone stale. */
  readonly onDidChange = this.changes.event;
  private readonly entries = new Map<string, { readonly result: ScenarioResult; readonly watch: vscode.Disposable }>();

  dispose(): void {
    vscode.Disposable.from(this.changes, ...[...this.entries.values()].map(({ watch }) => watch)).dispose();
  }

  of(path: string): ScenarioResult | undefined {
    return this.entries.get(path)?.result;
  }

  /** The latest first. */
  all(): ScenarioResult[] {
    return [...this.entries.values()].map(({ result }) => result).reverse();
  }

  failures(): ScenarioResult[] {
    return this.all().filter(({ report, isStale }) => report.failure && !isStale);
  }

  /** Keeps it, unless more is known already. */
  offer(found: ScenarioResult): void {
    const old = this.entries.get(found.path);
    for (const each of [found, old?.result]) each?.dependencies.haveChanged();
    const result = old?.result.knowsMoreThan(found) ? old.result : found;
    const watch = result.dependencies.watch(() => this.announce(result));
    old?.watch.dispose();
    this.entries.delete(result.path);
    this.entries.set(result.path, { result, watch });
    if (found.depth !== 'run') tickStep('check');
    this.announce(result);
  }

  private announce(result: ScenarioResult): void {
    setContext('hasFailures', this.failures().length > 0);
    this.changes.fire(result);
  }
}
