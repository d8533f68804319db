import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import type { Report } from '../../core/check';
import { changedSince } from '../changes';
import { setContext } from '../commands';
import { pathOf, uriOf } from '../files';
import type { JobResult } from '../jobs/messages';
import { perform, type Performed } from '../jobs/perform';
import { type Landing, landingsOf, type Mark, marksOf } from './marks';

/** The result of one check, laid over the sources. */
export class RaceMap {
  readonly report: Report;
  readonly landings: readonly Landing[];
  readonly marks: ReadonlyMap<string, ReadonlyMap<number, Mark>>;
  /** All that the check read, and the C sources that it marks. */
  readonly files: readonly string[];
  isStale: boolean;
  private readonly inputs: readonly string[];
  private readonly explanations = new Map<Landing, Promise<JobResult<'explain'>>>();

  constructor(
    { result, inputs }: Performed<'check'>,
    private readonly startedAt: number,
  ) {
    this.report = result.report;
    this.landings = landingsOf(result);
    this.marks = marksOf(this.landings);
    this.files = [...new Set([...inputs, ...this.marks.keys()])];
    const isEdited = ({ isDirty, uri }: vscode.TextDocument): boolean => isDirty && this.files.includes(pathOf(uri));
    this.inputs = inputs;
    this.isStale = this.hasChangedOnDisk() || vscode.workspace.textDocuments.some(isEdited);
  }

  hasChangedOnDisk(): boolean {
    return changedSince(this.inputs, this.startedAt);
  }

  /** Worked out when first asked for, since each takes a few replays. */
  explain(landing: Landing): Promise<JobResult<'explain'>> {
    if (this.isStale || this.hasChangedOnDisk()) {
      return Promise.reject(new Error('The code has changed since it was checked. Check it again.'));
    }
    const request = { path: this.report.file, route: landing.route, fails: landing.fate === 'fails' };
    const explanation = this.explanations.get(landing) ?? perform('explain', request).then(({ result }) => result);
    this.explanations.set(landing, explanation);
    return explanation;
  }
}

/** Holds the latest race map. There is one at a time, because two scenarios may mark the same source differently. */
export class RaceMaps implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  current: RaceMap | undefined;
  private watchers: vscode.Disposable[] = [];
  private readonly edits = vscode.workspace.onDidChangeTextDocument(({ document: { uri }, contentChanges }) => {
    if (contentChanges.length > 0 && uri.scheme === 'file' && this.current?.files.includes(pathOf(uri))) this.expire();
  });

  dispose(): void {
    vscode.Disposable.from(this.changes, this.edits, ...this.watchers).dispose();
  }

  set(map: RaceMap | undefined): void {
    vscode.Disposable.from(...this.watchers).dispose();
    this.current = map;
    this.watchers = map ? map.files.map((file) => this.watch(map, uriOf(file).fsPath)) : [];
    this.announce();
  }

  /** The marks in a document, by line from 1. */
  marksIn({ uri }: { readonly uri: vscode.Uri }): ReadonlyMap<number, Mark> {
    return (uri.scheme === 'file' && this.current?.marks.get(pathOf(uri))) || new Map<number, Mark>();
  }

  /** For a program that is built again, or a file that changes outside the editor. */
  private watch(map: RaceMap, file: string): vscode.Disposable {
    const pattern = basename(file).replace(/[[\]{}*]/g, '?');
    const watcher = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(dirname(file), pattern));
    // The save just before a check can be reported after it.
    const look = (): void => void (map.hasChangedOnDisk() && this.expire());
    for (const event of [watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete]) event(look);
    return watcher;
  }

  private expire(): void {
    if (!this.current || this.current.isStale) return;
    this.current.isStale = true;
    this.announce();
  }

  announce(): void {
    const { current } = this;
    setContext('hasRaceMap', current !== undefined);
    setContext('hasFailures', current?.report.failure !== undefined && !current.isStale);
    this.changes.fire();
  }
}
