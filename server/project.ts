import type * as lsp from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { review } from '../core/scenario/lint';
import { isAssemblyPath } from '../core/scenario/sources';
import { scenariosUnder } from '../core/scenario/users';
import type { Diagnostic, Span } from '../core/support/diagnostic';
import type { Files } from '../core/support/files';
import { overlayFiles } from '../host/overlay-files';
import { normalizePath } from '../host/paths';
import { Dependencies } from './dependencies';
import { toRange } from './spans';
import { View } from './view';

const WORKSPACE_DEPTH = 12;
/** A walk of the workspace is dear, and a part of a scenario would ask for one at each keystroke. */
const WORKSPACE_LIST_LIFE_MS = 10_000;

export interface Check {
  readonly view: View;
  readonly diagnostics: readonly Diagnostic[];
  readonly dependencies: Dependencies;
}

/** The open documents, and what is known of each until something that it rests on changes. */
export class Project {
  /** The disk, with the open documents laid over it. */
  readonly files: Files;
  folders: string[] = [];
  private readonly documents = new Map<string, TextDocument>();
  private readonly checks = new Map<string, Check>();
  private workspaceList?: { readonly paths: string[]; readonly time: number };

  constructor(disk: Files) {
    // A byte-order mark that an editor sends counts as a column.
    this.files = overlayFiles(disk, (path) =>
      this.documents
        .get(path)
        ?.getText()
        .replace(/^\ufeff/, ' '),
    );
  }

  get openPaths(): string[] {
    return [...this.documents.keys()];
  }

  /** A document that is no file, such as an untitled one, gets a made-up path in a folder that does not exist. */
  pathOf(uri: string): string {
    const parsed = URI.parse(uri);
    return parsed.scheme === 'file' ? normalizePath(parsed.fsPath) : `/unsaved/documents/${encodeURIComponent(uri)}`;
  }

  uriOf(path: string): string {
    return this.documents.get(path)?.uri ?? URI.file(path).toString();
  }

  locationOf(span: Span): lsp.Location {
    return { uri: this.uriOf(span.file), range: toRange(span) };
  }

  versionOf(path: string): number | undefined {
    return this.documents.get(path)?.version;
  }

  /** Takes note of a document's new text, or of its closing. */
  update(uri: string, document: TextDocument | undefined): void {
    const path = this.pathOf(uri);
    const opensOrCloses = !document || !this.documents.has(path);
    if (document) this.documents.set(path, document);
    else this.documents.delete(path);
    this.checks.delete(path);
    // A new document may be the user that a part was missing.
    this.forget(({ dependencies, view }) => dependencies.has(path) || (opensOrCloses && !view.analysis?.scenario));
  }

  /** Says whether any check is now out of date. */
  noticeDiskChanges(): boolean {
    return this.forget(({ dependencies }) => dependencies.changedOnDisk());
  }

  isChecked(path: string): boolean {
    return this.checks.has(path);
  }

  check(path: string): Check {
    let check = this.checks.get(path);
    if (!check) {
      const dependencies = new Dependencies(this.files);
      const { analysis, diagnostics } = review(path, dependencies.files, () => this.scenarios(WORKSPACE_LIST_LIFE_MS));
      check = { view: new View(path, this.files, analysis), diagnostics, dependencies };
      if (this.documents.has(path)) this.checks.set(path, check);
    }
    return check;
  }

  /** The scenarios that are open or in the workspace, from a list no older than `maxAge` milliseconds. */
  scenarios(maxAge = 0): string[] {
    if (!this.workspaceList || Date.now() - this.workspaceList.time >= maxAge) {
      const paths = this.folders.flatMap((folder) => scenariosUnder(folder, this.files, WORKSPACE_DEPTH));
      this.workspaceList = { paths, time: Date.now() };
    }
    return [...new Set([...this.openPaths.filter((path) => !isAssemblyPath(path)), ...this.workspaceList.paths])];
  }

  private forget(isStale: (check: Check) => boolean): boolean {
    const before = this.checks.size;
    for (const [path, check] of this.checks) if (isStale(check)) this.checks.delete(path);
    return this.checks.size < before;
  }
}
