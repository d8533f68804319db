import { basename, dirname } from 'node:path/posix';
import * as vscode from 'vscode';
import type { Catalog } from '../catalog';
import { lineStart, pathOf, uriOf } from '../files';
import { inert } from '../text';

/** Keeps the Testing view's items in step with the catalog. A scenario's item has a range, and a folder's has none. */
export class TestTree implements vscode.Disposable {
  private readonly additions = new vscode.EventEmitter<string>();
  /** With the path of a scenario. */
  readonly onDidAdd = this.additions.event;
  /** The folders' items as well as the scenarios', by path. */
  private readonly items = new Map<string, vscode.TestItem>();
  private readonly titles = new Map<string, string | undefined>();
  private readonly notes = new Map<string, string | undefined>();
  private readonly listener: vscode.Disposable;

  constructor(
    private readonly controller: vscode.TestController,
    private readonly catalog: Catalog,
  ) {
    controller.resolveHandler = controller.refreshHandler = () => catalog.refresh();
    this.listener = catalog.onDidChange(() => this.update());
  }

  dispose(): void {
    vscode.Disposable.from(this.additions, this.listener).dispose();
  }

  itemOf(path: string): vscode.TestItem | undefined {
    return this.items.get(path);
  }

  /** Shown beside a scenario in place of its title, until it is taken back. */
  annotate(path: string, note: string | undefined): void {
    this.notes.set(path, note);
    const item = this.items.get(path);
    // VS Code takes `undefined` for no change.
    if (item) item.description = inert(note ?? this.titles.get(path) ?? '');
  }

  /** The scenarios that a request is for. As on the command line, a skipped folder is run only when it is itself chosen. */
  async scenariosOf({ include, exclude }: vscode.TestRunRequest): Promise<vscode.TestItem[]> {
    if (!include) await this.catalog.refresh();
    const skipped = this.catalog.listing.skipped.map(({ folder }) => this.items.get(folder));
    const unskipped = (items: vscode.TestItemCollection): vscode.TestItem[] =>
      [...items].map(([, item]) => item).filter((item) => !skipped.includes(item));
    const leavesOf = (item: vscode.TestItem): vscode.TestItem[] => {
      if (exclude?.includes(item)) return [];
      return item.range ? [item] : unskipped(item.children).flatMap(leavesOf);
    };
    return (include ?? unskipped(this.controller.items)).flatMap(leavesOf);
  }

  private update(): void {
    const { scenarios, unreadable } = this.catalog.listing;
    const wanted = new Set<vscode.TestItem>();
    const errors = new Map(unreadable.map(({ folder, why }) => [this.itemFor(folder, wanted), why]));
    for (const { path, title, head } of scenarios) {
      const isNew = !this.items.has(path);
      this.itemFor(path, wanted).range = lineStart(head);
      this.titles.set(path, title);
      this.annotate(path, this.notes.get(path));
      if (isNew) this.additions.fire(path);
    }
    for (const [path, item] of this.items) {
      item.error = errors.get(item);
      if (wanted.has(item)) continue;
      this.items.delete(path);
      (item.parent?.children ?? this.controller.items).delete(item.id);
    }
  }

  /** Adds it and the folders above it to `wanted`, and to the tree if they are new. */
  private itemFor(path: string, wanted: Set<vscode.TestItem>): vscode.TestItem {
    const uri = uriOf(path);
    const root = vscode.workspace.getWorkspaceFolder(uri);
    const isTop = !root || dirname(path).length <= pathOf(root.uri).length;
    const siblings = isTop ? this.controller.items : this.itemFor(dirname(path), wanted).children;
    let item = this.items.get(path);
    if (!item) {
      item = this.controller.createTestItem(uri.toString(), inert(basename(path)), uri);
      this.items.set(path, item);
      siblings.add(item);
    }
    wanted.add(item);
    return item;
  }
}
