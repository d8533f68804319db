import fs from 'node:fs';
import { basename } from 'pathe';
import * as vscode from 'vscode';
import { locationOf, pathOf } from '../files';
import type { ScenarioResult } from '../results/scenario-result';
import { inert } from '../text';

/** What was checked is the program as it was last built, whatever its source says now. */
export function warnOfOldProgram({ layout, dependencies }: ScenarioResult): void {
  const writtenAt = (path: string): number => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const program = layout.program?.path;
  const newer = program && dependencies.sources.find((path) => writtenAt(path) > writtenAt(program));
  if (!newer) return;
  const advice = 'so the result may not fit it. Build the program, and check again.';
  void vscode.window.showWarningMessage(inert(`${basename(newer)} is newer than ${basename(program)}, ${advice}`));
}

/** The marks of a program are in its C source, which may not be open. */
export async function revealMarks({ marks }: ScenarioResult): Promise<void> {
  const all = [...marks.values()].flatMap((lines) => [...lines.values()]);
  const failingFirst = [...all.filter(({ fate }) => fate === 'fails'), ...all];
  const inCode = failingFirst.filter(({ whyHere }) => whyHere === undefined);
  const visible = new Set(vscode.window.visibleTextEditors.map(({ document }) => pathOf(document.uri)));
  if (inCode.some(({ file }) => visible.has(file))) return;
  const location = locationOf(inCode.at(0));
  if (!location) return;
  const { uri, range } = location;
  await vscode.window.showTextDocument(uri, { selection: range, viewColumn: vscode.ViewColumn.Beside });
}
