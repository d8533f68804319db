import fs from 'node:fs';
import { basename, dirname } from 'pathe';
import * as vscode from 'vscode';
import { isScenarioPath } from '../../core/scenario/sources';
import { InputError } from '../../core/support/diagnostic';
import { readText } from '../../core/support/text';
import { nodeFiles } from '../../host/node-files';
import { lineStart, pathOf } from '../files';
import { type Outline, outlineOf } from '../outline';
import { inert } from '../text';

const SCENARIOS = '**/*.[sS][iI][gG][sS][tT][eE][pP]';

/** Keeps the Testing view's items in step with the workspace. A scenario's item has a range, and a folder's has none. */
export class TestTree implements vscode.Disposable {
  /** The folders' items as well as the scenarios', by URI. */
  private readonly items = new Map<string, vscode.TestItem>();
  private readonly listeners: vscode.Disposable[];

  constructor(private readonly controller: vscode.TestController) {
    const watcher = vscode.workspace.createFileSystemWatcher(SCENARIOS);
    controller.resolveHandler = controller.refreshHandler = () => this.discover();
    vscode.workspace.textDocuments.forEach((document) => this.addOpened(document));
    this.listeners = [
      watcher,
      vscode.workspace.onDidOpenTextDocument((document) => this.addOpened(document)),
      ...[watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete].map((event) =>
        event((uri) => this.update(uri)),
      ),
      // A folder that goes or comes is reported alone, without its files.
      vscode.workspace.onDidDeleteFiles(() => this.discover()),
      vscode.workspace.onDidRenameFiles(() => this.discover()),
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.discover()),
    ];
  }

  dispose(): void {
    vscode.Disposable.from(...this.listeners).dispose();
  }

  /** The scenarios that a request is for. */
  async scenariosOf({ include, exclude }: vscode.TestRunRequest): Promise<vscode.TestItem[]> {
    // Until the view is opened, the tree has only the files that were opened or written.
    if (!include) await this.discover();
    const leavesOf = (item: vscode.TestItem): vscode.TestItem[] => {
      if (exclude?.includes(item)) return [];
      return item.range ? [item] : unskipped(item.children).flatMap(leavesOf);
    };
    return (include ?? unskipped(this.controller.items)).flatMap(leavesOf);
  }

  private async discover(): Promise<void> {
    const found = await vscode.workspace.findFiles(SCENARIOS, '**/node_modules/**');
    const known = [...this.items.values()].filter(({ range }) => range).flatMap(({ uri }) => uri ?? []);
    for (const uri of [...known, ...found]) this.update(uri);
  }

  /** Gives an editor its button in the gutter, with no search of the workspace. */
  private addOpened({ uri }: vscode.TextDocument): void {
    if (uri.scheme === 'file' && isScenarioPath(uri.path) && !this.items.has(uri.toString())) this.update(uri);
  }

  private update(uri: vscode.Uri): void {
    const outline = vscode.workspace.getWorkspaceFolder(uri) && !uri.path.includes('/node_modules/') && read(uri);
    if (!outline || outline.head === undefined) return this.remove(this.items.get(uri.toString()));
    const item = this.itemFor(uri);
    item.description = outline.title && inert(outline.title);
    item.range = lineStart(outline.head);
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
