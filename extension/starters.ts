import fs from 'node:fs';
import os from 'node:os';
import { join, relative } from 'pathe';
import * as vscode from 'vscode';
import { scenariosUnder } from '../core/scenario/users';
import { readText } from '../core/support/text';
import { nodeFiles, PACKAGE_ROOT } from '../host/node-files';
import { normalizePath } from '../host/paths';
import { command } from './commands';
import { pathOf, uriOf } from './files';
import { outlineOf } from './outline';

const EXAMPLES = `${PACKAGE_ROOT}/examples`;
const TEMPLATES = `${PACKAGE_ROOT}/extension/templates`;
const EXAMPLES_COPY = 'sigstep-examples';

/** "New Scenario" and "Open Example". Each asks which, unless it is given a name such as `fex/arm64/deferred`. */
export function registerStarters(): vscode.Disposable[] {
  return [command('newScenario', newScenario), command('openExample', openExample)];
}

async function newScenario(given?: unknown): Promise<void> {
  const name = await pick(TEMPLATES, given, 'New Scenario', 'Choose what to start from');
  if (!name) return;
  const folder = homeForFiles();
  const stem = name.split('-')[0];
  let path = join(folder, `${stem}.sigstep`);
  for (let number = 2; fs.existsSync(path); number++) path = join(folder, `${stem}-${number}.sigstep`);
  await copyMissing(`${TEMPLATES}/${name}.sigstep`, path);
  await vscode.window.showTextDocument(uriOf(path), { preview: false });
}

/** An update replaces the extension's own folder, so examples are opened as copies. */
async function openExample(given?: unknown): Promise<void> {
  const name = await pick(EXAMPLES, given, 'Open Example', `Its folder is copied to ${EXAMPLES_COPY}, for you to edit`);
  if (!name) return;
  const copy = join(homeForFiles(), EXAMPLES_COPY);
  // Examples of one system share files.
  const [system] = name.split('/');
  await copyMissing(join(EXAMPLES, system), join(copy, system));
  await vscode.window.showTextDocument(uriOf(join(copy, `${name}.sigstep`)), { preview: false });
}

async function pick(folder: string, given: unknown, title: string, placeHolder: string): Promise<string | undefined> {
  const files = nodeFiles();
  const items = scenariosUnder(folder, files, 3).flatMap((path) => {
    const outline = outlineOf(readText(files, path));
    const name = relative(folder, path).replace(/\.sigstep$/, '');
    return outline.title === undefined ? [] : [{ label: name, description: outline.title }];
  });
  const named = items.find(({ label }) => label === given);
  return (named ?? (await vscode.window.showQuickPick(items, { title, placeHolder, matchOnDescription: true })))?.label;
}

function homeForFiles(): string {
  const active = vscode.window.activeTextEditor?.document.uri;
  const folder = (active && vscode.workspace.getWorkspaceFolder(active)) ?? vscode.workspace.workspaceFolders?.at(0);
  return folder ? pathOf(folder.uri) : normalizePath('sigstep', os.homedir());
}

/** Never writes over a file, since the user may have edited it. */
function copyMissing(from: string, to: string): Promise<void> {
  // Not `cpSync`: in Node 22 for Windows it crashes, or copies nothing, if a path is not ASCII.
  return fs.promises.cp(from, to, { recursive: true, force: false });
}
