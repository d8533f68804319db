import fs from 'node:fs';
import * as vscode from 'vscode';
import type { Dependency } from '../../host/jobs/job';
import { ABSENT, stampOf } from '../../host/stamps';
import { pathOf } from '../files';

/**
 * VS Code's own watchers miss a folder that is replaced, and what `files.watcherExclude` names, which is often the
 * folder that a program is built in. Node polls on threads of its own.
 */
const POLL_MS = 500;

/** The files that a result depends on. Once one has changed, on disk or in an editor, it stays changed. */
export class WatchedDependencies {
  changedFile: string | undefined;
  private readonly files = new Map<string, Dependency>();
  private readonly listeners = new Set<() => void>();
  private readonly polls = new Map<string, () => void>();
  private edits: vscode.Disposable | undefined;

  /** The files that were read. */
  get inputs(): string[] {
    return [...this.files.values()].flatMap(({ path, stamp, isSource }) => (isSource || stamp === ABSENT ? [] : path));
  }

  get sources(): string[] {
    return [...this.files.values()].flatMap(({ path, isSource }) => (isSource ? path : []));
  }

  has(path: string): boolean {
    return this.files.has(path);
  }

  add(dependency: Dependency): void {
    if (this.has(dependency.path)) return;
    this.files.set(dependency.path, dependency);
    if (this.edits) this.poll(dependency.path);
  }

  /** Looks now, without waiting to be told. */
  haveChanged(): boolean {
    for (const document of vscode.workspace.textDocuments) this.lookAtEditor(document);
    for (const path of this.files.keys()) this.lookAtDisk(path);
    return this.changedFile !== undefined;
  }

  /** The files are watched for as long as someone listens. */
  watch(listener: () => void): vscode.Disposable {
    this.listeners.add(listener);
    if (!this.edits && this.changedFile === undefined) {
      this.edits = vscode.workspace.onDidChangeTextDocument(({ document }) => this.lookAtEditor(document));
      for (const path of this.files.keys()) this.poll(path);
    }
    return new vscode.Disposable(() => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.stopWatching();
    });
  }

  private poll(path: string): void {
    const look = (): void => this.lookAtDisk(path);
    this.polls.set(path, look);
    // Any number of scenarios may share a file.
    fs.watchFile(path, { interval: POLL_MS, persistent: false }, look).setMaxListeners(0);
  }

  private stopWatching(): void {
    for (const [path, look] of this.polls) fs.unwatchFile(path, look);
    this.polls.clear();
    this.edits?.dispose();
    this.edits = undefined;
  }

  private lookAtEditor({ uri, isDirty }: vscode.TextDocument): void {
    if (isDirty && uri.scheme === 'file' && this.has(pathOf(uri))) this.expire(pathOf(uri));
  }

  private lookAtDisk(path: string): void {
    if (this.changedFile === undefined && stampOf(path) !== this.files.get(path)?.stamp) this.expire(path);
  }

  private expire(path: string): void {
    if (this.changedFile !== undefined) return;
    this.changedFile = path;
    this.stopWatching();
    for (const listener of [...this.listeners]) listener();
  }
}
