import * as vscode from 'vscode';
import { inert } from './text';

/** Registers `sigstep.NAME`. What it throws is shown as a message, without VS Code's talk of a broken command. */
export function command<Arguments extends unknown[]>(
  name: string,
  action: (...args: Arguments) => unknown,
): vscode.Disposable {
  return vscode.commands.registerCommand(`sigstep.${name}`, async (...args: Arguments) => {
    try {
      return await action(...args);
    } catch (error) {
      showError(error);
      return undefined;
    }
  });
}

export function showError(error: unknown): void {
  if (!(error instanceof vscode.CancellationError)) void vscode.window.showErrorMessage(inert(messageOf(error)));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function setContext(name: string, value: unknown): void {
  void vscode.commands.executeCommand('setContext', `sigstep.${name}`, value);
}
