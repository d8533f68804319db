import * as vscode from 'vscode';
import type { Report } from '../../core/check';
import { startDebugging } from '../debug/launching';
import { DEBUG_TYPE } from '../debug/session';

/** Debugs the schedule that fails, or else the default one. */
export async function debugToEnd(
  testRun: vscode.TestRun,
  { file, failure }: Report,
  token: vscode.CancellationToken,
): Promise<void> {
  const { debug } = vscode;
  const listeners: vscode.Disposable[] = [];
  let session: vscode.DebugSession | undefined;
  const ended = new Promise<void>((resolve) => {
    listeners.push(
      debug.onDidStartDebugSession((started) => started.type === DEBUG_TYPE && (session ??= started)),
      debug.onDidTerminateDebugSession((terminated) => terminated === session && resolve()),
      // For a test's session, VS Code's Stop button only cancels the test run.
      token.onCancellationRequested(() => session && debug.stopDebugging(session)),
    );
  });
  try {
    if (await startDebugging({ scenario: file, schedule: failure?.schedule }, { testRun })) await ended;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}
