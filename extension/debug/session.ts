import * as vscode from 'vscode';
import type { CustomRequests } from '../../debug-adapter/protocol';

export const DEBUG_TYPE = 'sigstep';

export function activeSession(): vscode.DebugSession | undefined {
  const session = vscode.debug.activeDebugSession;
  return session?.type === DEBUG_TYPE ? session : undefined;
}

export function requireSession(): vscode.DebugSession {
  const session = activeSession();
  if (!session) throw new Error('No scenario is being debugged. Open one and press F5.');
  return session;
}

export async function request<Name extends keyof CustomRequests>(
  session: vscode.DebugSession,
  name: Name,
  args: CustomRequests[Name]['arguments'],
): Promise<CustomRequests[Name]['body']> {
  return session.customRequest(name, args);
}
