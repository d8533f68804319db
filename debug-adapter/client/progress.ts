import type { Client } from './client';

/* A request reports at most one progress, which is named after it. */

/** Shows a title, and a way to cancel the request, until the task settles. */
export async function withProgress<Result>(
  client: Client,
  requestId: number,
  title: string,
  task: () => Promise<Result>,
): Promise<Result> {
  if (!client.supports('ProgressReporting')) return task();
  const progressId = `request ${requestId}`;
  client.event('progressStart', { progressId, requestId, title, cancellable: true });
  try {
    return await task();
  } finally {
    client.event('progressEnd', { progressId });
  }
}

export function requestOfProgress(progressId: string): number | undefined {
  const digits = /^request (\d+)$/.exec(progressId)?.[1];
  return digits ? Number(digits) : undefined;
}
