import { fork } from 'node:child_process';
import * as vscode from 'vscode';
import { AS_NODE, bundle } from '../bundles';
import { uriOf } from '../files';
import type { Dependency, FromJob, JobName, JobProgress, JobRequest, JobResult, ToJob } from './messages';

/** How long a cancelled job has to say what it covered. */
const GRACE_MS = 3000;

export interface JobOptions {
  readonly token?: vscode.CancellationToken;
  onProgress?(progress: JobProgress): void;
  onDependency?(dependency: Dependency): void;
}

/** Does a job in a process of its own, which can neither block the extension host nor take it down. */
export function perform<Name extends JobName>(
  name: Name,
  request: JobRequest<Name>,
  { token, onProgress, onDependency }: JobOptions = {},
): Promise<JobResult<Name>> {
  const child = fork(bundle('job'), [String(process.pid)], {
    // Reports give paths from here, which is how VS Code resolves the links in its output.
    cwd: vscode.workspace.getWorkspaceFolder(uriOf(request.path))?.uri.fsPath,
    env: { ...process.env, ...AS_NODE },
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const tell = (message: ToJob): void => void child.send(message);
  let deadline: NodeJS.Timeout | undefined;
  tell({ kind: 'start', name, request });
  const cancellation = token?.onCancellationRequested(() => {
    tell({ kind: 'stop' });
    deadline = setTimeout(() => child.kill('SIGKILL'), GRACE_MS);
  });

  return new Promise<JobResult<Name>>((resolve, reject) => {
    child.on('message', (message: FromJob) => {
      if (message.kind === 'progress') onProgress?.(message.progress);
      else if (message.kind === 'error') reject(new Error(message.message));
      else if (message.kind === 'dependency') onDependency?.(message.dependency);
      else resolve(message.result as JobResult<Name>);
    });
    child.on('error', reject);
    child.on('exit', (status, signal) => {
      const death = new Error(`Sigstep's process ended early (${signal ?? status}). It may have run out of memory.`);
      reject(token?.isCancellationRequested ? new vscode.CancellationError() : death);
    });
  }).finally(() => {
    cancellation?.dispose();
    clearTimeout(deadline);
    child.kill('SIGKILL');
  });
}
