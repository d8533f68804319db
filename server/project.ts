import type * as lsp from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { review } from '../core/scenario/lint';
import { isAssemblyPath } from '../core/scenario/sources';
import { scenariosUnder } from '../core/scenario/users';
import type { Diagnostic, Span } from '../core/support/diagnostic';
import type { Files } from '../core/support/files';
import { overlayFiles } from '../host/overlay-files';
import { Dependencies } from './dependencies';
import { toRange } from './spans';
import { fileUri, pathOf } from './uris';
import { View } from './view';

const WORKSPACE_DEPTH = 12;
/** A walk of the workspace is dear, and a part of a scenario would ask for one at each keystroke. */
const WORKSPACE_LIST_LIFE_MS = 10_000;

export interface DocumentCheck {
  readonly view: View;
  readonly diagnostics: readonly Diagnostic[];
  readonly dependencies: Dependencies;
}

export interface DocumentChange {
  readonly textDocument: lsp.OptionalVersionedTextDocumentIdentifier;
  readonly edits: lsp.TextEdit[];
}

/** What reading a text hides from the features, and an edit must keep. */
export interface TextForm {
  readonly lineEnd: string;
  readonly startsWithMark: boolean;
}

/** The open documents, and what is known of each until something that it rests on changes. */
export class Project {
  /** The disk, with the open documents laid over it. */
  readonly files: Files;
  private folders: string[] = [];
  private readonly documents = new Map<string, TextDocument>();
  private readonly checks = new Map<string, DocumentCheck>();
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

  uriOf(path: string): string {
    return this.documents.get(path)?.uri ?? fileUri(path);
  }

  locationOf(span: Span): lsp.Location {
    return { uri: this.uriOf(span.file), range: toRange(span) };
  }

  versionOf(path: string): number | undefined {
    return this.documents.get(path)?.version;
  }

  formOf(path: string): TextForm {
    const open = this.documents.get(path)?.getText();
    const text = open ?? new TextDecoder().decode(this.files.read(path)).replaceAll('\0', '');
    return { lineEnd: /\r\n?|\n/.exec(text)?.[0] ?? '\n', startsWithMark: open?.startsWith('\ufeff') ?? false };
  }

  changeOf(path: string, edits: lsp.TextEdit[]): DocumentChange {
    return { textDocument: { uri: this.uriOf(path), version: this.versionOf(path) ?? null }, edits };
  }

  open({ uri, languageId, version, text }: lsp.TextDocumentItem): void {
    const path = pathOf(uri);
    this.documents.set(path, TextDocument.create(uri, languageId, version, text));
    this.openedOrClosed(path);
  }

  change(path: string, changes: readonly lsp.TextDocumentContentChangeEvent[], version: number): void {
    const document = this.documents.get(path);
    if (!document) return;
    // The library's table of lines goes wrong on a range that runs past the last.
    const within = (position: lsp.Position): lsp.Position => document.positionAt(document.offsetAt(position));
    for (const change of changes) {
      const range = 'range' in change &&
        change.range && { start: within(change.range.start), end: within(change.range.end) };
      TextDocument.update(document, [range ? { range, text: change.text } : { text: change.text }], version);
    }
    TextDocument.update(document, [], version);
    this.forget(({ dependencies, view }) => view.path === path || dependencies.has(path));
  }

  close(path: string): void {
    if (this.documents.delete(path)) this.openedOrClosed(path);
  }

  changeFolders(added: readonly string[], removed: readonly string[]): void {
    this.folders = [...this.folders.filter((folder) => !removed.includes(folder)), ...added];
    this.workspaceList = undefined;
    this.checks.clear();
  }

  /** Says whether any check is now out of date. */
  noticeDiskChanges(): boolean {
    return this.forget(({ dependencies }) => dependencies.changedOnDisk());
  }

  isChecked(path: string): boolean {
    return this.checks.has(path);
  }

  check(path: string): DocumentCheck {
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

  private openedOrClosed(path: string): void {
    // A new document may be the user that a part was missing.
    this.forget(({ dependencies, view }) => view.path === path || dependencies.has(path) || !view.analysis?.scenario);
  }

  private forget(isStale: (check: DocumentCheck) => boolean): boolean {
    const before = this.checks.size;
    for (const [path, check] of this.checks) if (isStale(check)) this.checks.delete(path);
    return this.checks.size < before;
  }
}
