import fs from 'node:fs';
import * as vscode from 'vscode';
import { isShipped } from '../core/scenario/libraries';
import { isAssemblyPath } from '../core/scenario/sources';
import { nodeFiles } from '../host/node-files';
import { nativePath, normalizePath } from '../host/paths';

export const ASSEMBLY_FILES = { scheme: 'file', pattern: '**/*.{s,S,asm,inc}' };

export function pathOf(uri: vscode.Uri): string {
  return normalizePath(uri.fsPath);
}

export function uriOf(path: string): vscode.Uri {
  return vscode.Uri.file(nativePath(path));
}

/** Debug information can name line 0, or a file that is not on this machine, and those have none. */
export function locationOf(source?: { readonly file: string; readonly line: number }): vscode.Location | undefined {
  if (!source || source.line < 1 || !fs.existsSync(source.file)) return undefined;
  return new vscode.Location(uriOf(source.file), lineStart(source.line));
}

/** For a line that counts from 1, as in reports. */
export function lineStart(line: number): vscode.Range {
  return new vscode.Range(line - 1, 0, line - 1, 0);
}

export function isLibrary(uri: vscode.Uri): boolean {
  return isShipped(nodeFiles(), pathOf(uri));
}

export function isAssemblySource({ languageId, fileName }: vscode.TextDocument): boolean {
  return languageId === 'sigstep' || isAssemblyPath(fileName);
}
