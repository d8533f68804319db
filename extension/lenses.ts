import * as vscode from 'vscode';
import type { Catalog } from './catalog';
import { lineStart, pathOf, uriOf } from './files';
import { outlineOf } from './outline';
import { lineArgument } from './race-map/hover';
import { type Mark, summaryOf } from './race-map/marks';
import type { RaceMaps } from './race-map/race-maps';
import { headlineOf } from './reporter';
import type { Results } from './results/results';
import type { ScenarioResult } from './results/scenario-result';
import { inert } from './text';

/** The links above a scenario, above its windows, and above the lines that fail. */
export class Lenses implements vscode.CodeLensProvider, vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChangeCodeLenses = this.changes.event;
  private readonly listeners: vscode.Disposable[];

  constructor(
    private readonly catalog: Catalog,
    private readonly results: Results,
    private readonly maps: RaceMaps,
  ) {
    this.listeners = [
      ...[catalog, maps].map((each) => each.onDidChange(() => this.changes.fire())),
      vscode.languages.registerCodeLensProvider([{ scheme: 'file' }, 'sigstep'], this),
    ];
  }

  dispose(): void {
    vscode.Disposable.from(this.changes, ...this.listeners).dispose();
  }

  async provideCodeLenses(document: vscode.TextDocument): Promise<vscode.CodeLens[]> {
    const isScenario = await this.catalog.isScenario(document);
    return [...(isScenario ? this.scenarioLenses(document) : []), ...this.failureLenses(document)];
  }

  private scenarioLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const { uri } = document;
    const { head, windows } = outlineOf(document.getText());
    const result = this.results.of(pathOf(uri));
    const check = (line: number): vscode.CodeLens => lens(line, '$(check-all) Check', 'sigstep.check', uri);
    return [
      lens(head, '$(play) Run', 'sigstep.run', uri),
      lens(head, '$(debug-alt) Debug', 'sigstep.debug', uri),
      check(head),
      ...(result ? [resultLens(head, result, headlineOf(result.report))] : []),
      ...(result?.hint && !result.isStale ? [lens(head, `$(info) ${inert(result.hint)}`, '')] : []),
      ...windows.flatMap((line) => {
        const landings = result?.landings.filter(({ arrival }) => arrival.line === line) ?? [];
        const hasResult = result && (result.isStale || landings.length > 0);
        return [check(line), ...(hasResult ? [resultLens(line, result, summaryOf(landings))] : [])];
      }),
    ];
  }

  /** One above each run of failing lines. The others are a hover or a right click away. */
  private failureLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const map = this.maps.mapIn(document);
    if (!map || map.result.isStale) return [];
    const marks = [...map.marks.values()].sort((a, b) => a.line - b.line);
    const fails = (mark?: Mark): boolean => mark?.fate === 'fails';
    return marks
      .filter((mark, index) => fails(mark) && !fails(marks[index - 1]) && mark.line <= document.lineCount)
      .map((mark) => lens(mark.line, '$(debug-alt) Debug this schedule', 'sigstep.debugLine', lineArgument(mark)));
  }
}

function resultLens(line: number, { isStale, report, path }: ScenarioResult, text: string): vscode.CodeLens {
  if (isStale) return lens(line, '$(history) Edited since the last check', '');
  return lens(line, text, report.failure ? 'sigstep.debugFailure' : 'sigstep.showReport', uriOf(path));
}

function lens(line: number, text: string, command: string, ...args: unknown[]): vscode.CodeLens {
  // The space after an icon is trimmed away unless something stands before it.
  const title = text.replace(/^(\$\(\S+\)) /, '$1\u200b ');
  return new vscode.CodeLens(lineStart(line), { title, command, arguments: args });
}
