import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import { setContext } from '../commands';
import { pathOf, uriOf } from '../files';
import type { Mark } from './marks';
import type { RaceMap } from './race-map';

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
