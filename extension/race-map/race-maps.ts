import * as vscode from 'vscode';
import { setContext } from '../commands';
import { pathOf } from '../files';
import type { Results } from '../results/results';
import type { ScenarioResult } from '../results/scenario-result';
import type { Mark } from './marks';

/** The marks that one file shows, by line from 1. */
export interface RaceMap {
  readonly result: ScenarioResult;
  readonly marks: ReadonlyMap<number, Mark>;
}

/** Chooses whose marks each file shows, since two scenarios may mark the same source differently. */
export class RaceMaps implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  private readonly cleared = new WeakSet<ScenarioResult>();
  private readonly listener: vscode.Disposable;

  constructor(private readonly results: Results) {
    this.listener = results.onDidChange(() => this.announce());
  }

  dispose(): void {
    vscode.Disposable.from(this.changes, this.listener).dispose();
  }

  /** A scenario's own marks come first, and then the latest that are still true. */
  mapIn({ uri }: { readonly uri: vscode.Uri }): RaceMap | undefined {
    if (uri.scheme !== 'file') return undefined;
    const file = pathOf(uri);
    const marking = this.shown().filter(({ marks }) => marks.has(file));
    const result =
      marking.find(({ path }) => path === file) ?? marking.find(({ isStale }) => !isStale) ?? marking.at(0);
    return result && { result, marks: result.marks.get(file)! };
  }

  /** The verdicts stay. */
  clear(): void {
    for (const result of this.results.all()) this.cleared.add(result);
    this.announce();
  }

  announce(): void {
    setContext('hasRaceMap', this.shown().length > 0);
    this.changes.fire();
  }

  private shown(): ScenarioResult[] {
    return this.results.all().filter((result) => result.marks.size > 0 && !this.cleared.has(result));
  }
}
