import * as vscode from 'vscode';
import { isAssemblyPath } from '../core/scenario/sources';
import { scenariosNear, usersOf } from '../core/scenario/users';
import { nodeFiles } from '../host/node-files';
import { isAssemblySource, isLibrary, pathOf, uriOf } from './files';

let latest: string | undefined;

/**
 * The path of the scenario that a command is meant for, with the edits to it and to what it may take in saved.
 * Stepping opens libraries and C sources, and from those it is the scenario that was used last.
 */
export async function chooseScenario(given?: vscode.Uri): Promise<string> {
  const uri = given instanceof vscode.Uri && !isLibrary(given) ? given : scenarioInView();
  if (!uri) throw new Error('Open a .sigstep scenario first. "Sigstep: Open Example" has some to start from.');
  const saved = uri.scheme === 'untitled' ? await vscode.workspace.save(uri) : uri;
  if (!saved) throw new vscode.CancellationError();
  if (saved.scheme !== 'file') throw new Error('Only a scenario that is saved on disk can be run.');
  await saveSources();
  return (latest = pathOf(saved));
}

export async function saveSources(): Promise<void> {
  for (const document of vscode.workspace.textDocuments) {
    if (!document.isDirty || document.uri.scheme !== 'file' || !isAssemblySource(document)) continue;
    if (!(await document.save())) throw new Error(`${document.fileName} could not be saved, so nothing was run.`);
  }
}

function scenarioInView(): vscode.Uri | undefined {
  const files = nodeFiles();
  const document = vscode.window.activeTextEditor?.document;
  const path = document && pathOf(document.uri);
  if (document?.languageId === 'sigstep' && !isLibrary(document.uri)) return document.uri;
  const users = path && isAssemblyPath(path) ? usersOf(path, scenariosNear(path, files), files) : [];
  const chosen = users.find((user) => user === latest) ?? users.at(0) ?? latest;
  return chosen === undefined ? undefined : uriOf(chosen);
}
