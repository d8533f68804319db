import * as vscode from 'vscode';
import type { Dependency, JobOptions, JobRequest, JobResult } from '../../host/jobs/job';
import { JobWorker } from '../../host/jobs/job-worker';
import { startProcess } from '../../host/jobs/ports';
import { AS_NODE, bundle } from '../bundles';
import { uriOf } from '../files';
import type { JOBS } from './jobs';

type Jobs = typeof JOBS;

/** Does a job in a process of its own, which can neither block the extension host nor take it down. */
export async function perform<Name extends keyof Jobs>(
  name: Name,
  request: JobRequest<Jobs[Name]>,
  options: JobOptions<Jobs[Name]> & { onDependency?(dependency: Dependency): void } = {},
): Promise<JobResult<Jobs[Name]>> {
  // Reports give paths from here, which is how VS Code resolves the links in its output.
  const cwd = vscode.workspace.getWorkspaceFolder(uriOf(request.path))?.uri.fsPath;
  const env = { ...process.env, ...AS_NODE };
  const worker = new JobWorker<Jobs>(() => startProcess(bundle('job'), { cwd, env }), options.onDependency);
  try {
    return await worker.performAndClose(name, request, options);
  } catch (error) {
    throw options.signal?.aborted ? new vscode.CancellationError() : error;
  }
}
