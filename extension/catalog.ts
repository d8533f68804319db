import fs from 'node:fs';
import { basename, dirname, relative } from 'node:path/posix';
import * as vscode from 'vscode';
import { cached } from '../core/image/lazy';
import { isAssemblyPath, isScenarioPath } from '../core/scenario/sources';
import { isSearched, SKIP_MARKER } from '../host/scenario-search';
import { messageOf } from './commands';
import { isLibrary, pathOf } from './files';
import type { Listing } from './jobs/listing';
import { perform } from './jobs/perform';

/** Files often change in bursts. */
const SETTLING_MS = 300;

/** The scenarios of the workspace, as `sigstep check` finds them. */
export class Catalog implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  listing: Listing = { scenarios: [], skipped: [], unreadable: [] };
  private latest: Promise<void> = Promise.resolve();
  private isQueued = false;
  private timer: NodeJS.Timeout | undefined;
  /** For the documents that are not listed, by version. */
  private answers = new WeakMap<vscode.TextDocument, Map<number, Promise<boolean>>>();
  private readonly listeners: vscode.Disposable[];

  constructor() {
    // A folder that comes or goes is reported alone, without its files.
    const watcher = vscode.workspace.createFileSystemWatcher('**/*');
    const isFolder = (path: string): boolean => fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
    const heldAny = (path: string): boolean => this.listing.scenarios.some((each) => each.path.startsWith(`${path}/`));
    this.listeners = [
      watcher,
      watcher.onDidCreate((uri) => this.notice(uri, isFolder)),
      watcher.onDidChange((uri) => this.notice(uri)),
      watcher.onDidDelete((uri) => this.notice(uri, heldAny)),
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.refresh()),
    ];
    void this.refresh();
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(this.changes, ...this.listeners).dispose();
  }

  /** Settles once a search that began after this call has ended. */
  refresh(): Promise<void> {
    if (this.isQueued) return this.latest;
    this.isQueued = true;
    return (this.latest = this.latest.then(() => this.search()));
  }

  /** Also for a file that is outside the workspace, or whose edits have made it a scenario. */
  async isScenario(document: vscode.TextDocument): Promise<boolean> {
    const { uri, languageId, version } = document;
    if (languageId !== 'sigstep' || isLibrary(uri)) return false;
    if (uri.scheme !== 'file') return uri.scheme === 'untitled';
    const path = pathOf(uri);
    if (this.listing.scenarios.some((each) => each.path === path)) return true;
    const versions = cached(this.answers, document, () => new Map<number, Promise<boolean>>());
    if (!versions.has(version)) versions.clear();
    // If it cannot be told, running it says why.
    return cached(versions, version, () => perform('isScenario', { path, text: document.getText() }).catch(() => true));
  }

  private notice(uri: vscode.Uri, isFolderThatMatters?: (path: string) => boolean): void {
    const path = pathOf(uri);
    const root = vscode.workspace.getWorkspaceFolder(uri);
    const folders = root ? relative(pathOf(root.uri), dirname(path)).split('/') : [];
    if (!folders.every(isSearched)) return;
    // An assembly file can give a scenario its `main`.
    const isRead = isScenarioPath(path) || isAssemblyPath(path) || basename(path) === SKIP_MARKER;
    if (!isRead && !isFolderThatMatters?.(path)) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.refresh(), SETTLING_MS);
  }

  private async search(): Promise<void> {
    this.isQueued = false;
    const roots = (vscode.workspace.workspaceFolders ?? []).filter(({ uri }) => uri.scheme === 'file');
    const listings = await Promise.all(roots.map(({ uri }) => listingOf(pathOf(uri), this.listing)));
    this.listing = {
      scenarios: listings.flatMap(({ scenarios }) => scenarios),
      skipped: listings.flatMap(({ skipped }) => skipped),
      unreadable: listings.flatMap(({ unreadable }) => unreadable),
    };
    this.answers = new WeakMap();
    this.changes.fire();
  }
}

function listingOf(folder: string, { scenarios: earlier }: Listing): Promise<Listing> {
  return perform('list', { path: folder, earlier }).catch((error: unknown) => ({
    scenarios: [],
    skipped: [],
    unreadable: [{ folder, why: messageOf(error) }],
  }));
}
