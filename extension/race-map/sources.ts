import fs from 'node:fs';
import { basename } from 'pathe';
import * as vscode from 'vscode';
import { isScenarioPath } from '../../core/scenario/sources';
import { locationOf, pathOf } from '../files';
import { inert } from '../text';
import type { RaceMap } from './race-map';

/** What was checked is the program as it was last built, whatever its source says now. */
export function warnOfOldProgram({ marks, inputs }: RaceMap): void {
  const writtenAt = (path: string): number => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const program = inputs.find((path) => !isScenarioPath(path));
  const sources = [...marks.keys()].filter((path) => !inputs.includes(path));
  const newer = program && sources.find((path) => writtenAt(path) > writtenAt(program));
  if (!newer) return;
  const advice = 'so the marks may not fit it. Build the program, and check again.';
  void vscode.window.showWarningMessage(inert(`${basename(newer)} is newer than ${basename(program)}, ${advice}`));
}

/** The marks of a program are in its C source, which may not be open. */
export async function revealMarks({ marks, landings }: RaceMap): Promise<void> {
  if (vscode.window.visibleTextEditors.some(({ document }) => marks.has(pathOf(document.uri)))) return;
  const failingFirst = [...landings.filter(({ fate }) => fate === 'fails'), ...landings];
  const location = failingFirst.map(({ arrival }) => locationOf(arrival.source)).find(Boolean);
  if (!location) return;
  const { uri, range } = location;
  await vscode.window.showTextDocument(uri, { selection: range, viewColumn: vscode.ViewColumn.Beside });
}
