import * as vscode from 'vscode';
import { isLibrary, lineStart, pathOf } from './files';
import { outlineOf } from './outline';
import { lineArgument } from './race-map/hover';
import { summaryOf } from './race-map/marks';
import type { RaceMap } from './race-map/race-map';
import type { RaceMaps } from './race-map/race-maps';
import { headlineOf } from './reporter';

/** The links above a scenario, above its windows, and above the lines where a signal fails. */
export class Lenses implements vscode.CodeLensProvider, vscode.Disposable {
  readonly onDidChangeCodeLenses: vscode.Event<void>;
  private readonly registration: vscode.Disposable;

  constructor(private readonly maps: RaceMaps) {
    this.onDidChangeCodeLenses = maps.onDidChange;
    this.registration = vscode.languages.registerCodeLensProvider([{ scheme: 'file' }, 'sigstep'], this);
  }

  dispose(): void {
    this.registration.dispose();
  }

  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const isScenario = document.languageId === 'sigstep' && !isLibrary(document.uri);
    return [...(isScenario ? this.scenarioLenses(document) : []), ...this.failureLenses(document)];
  }

  private scenarioLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const { uri } = document;
    const { head, windows } = outlineOf(document.getText());
    if (head === undefined) return [];
    const map = this.maps.current?.report.file === pathOf(uri) ? this.maps.current : undefined;
    const check = (line: number): vscode.CodeLens => lens(line, '$(check-all) Check', 'sigstep.check', uri);
    return [
      lens(head, '$(play) Run', 'sigstep.run', uri),
      lens(head, '$(debug-alt) Debug', 'sigstep.debug', uri),
      check(head),
      ...(map ? [resultLens(head, map, headlineOf(map.report))] : []),
      ...windows.flatMap((line) => {
        const landings = map?.landings.filter(({ arrival }) => arrival.line === line) ?? [];
        const hasResult = map && (map.isStale || landings.length > 0);
        return [check(line), ...(hasResult ? [resultLens(line, map, summaryOf(landings))] : [])];
      }),
    ];
  }

  /** One above each run of failing lines. The others are a hover or a right click away. */
  private failureLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    if (this.maps.current?.isStale) return [];
    const marks = [...this.maps.marksIn(document).values()];
    const fails = (index: number): boolean => marks[index]?.landings[0].fate === 'fails';
    return marks
      .filter(({ line }, index) => fails(index) && !fails(index - 1) && line <= document.lineCount)
      .map((mark) => lens(mark.line, '$(debug-alt) Debug this schedule', 'sigstep.debugLine', lineArgument(mark)));
  }
}

function resultLens(line: number, { isStale, report }: RaceMap, text: string): vscode.CodeLens {
  if (isStale) return lens(line, '$(history) Edited since the last check', '');
  return lens(line, text, report.failure ? 'sigstep.debugFailure' : 'sigstep.showReport');
}

function lens(line: number, text: string, command: string, ...args: unknown[]): vscode.CodeLens {
  // The space after an icon is trimmed away unless something stands before it.
  const title = text.replace(/^(\$\(\S+\)) /, '$1\u200b ');
  return new vscode.CodeLens(lineStart(line), { title, command, arguments: args });
}
