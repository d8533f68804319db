import fs from 'node:fs';

/** Whether any of these files has been written, replaced or removed since `time`. A date in the future proves nothing. */
export function changedSince(paths: readonly string[], time: number): boolean {
  const isSince = (date: number): boolean => Math.floor(date) > time && Math.floor(date) <= Date.now();
  return paths.some((path) => {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    // A file that is moved or copied into place can keep an old date of writing.
    return !stats || isSince(stats.mtimeMs) || isSince(stats.ctimeMs);
  });
}
