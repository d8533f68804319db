import nodePath from 'node:path';

/**
 * A path from a user or an editor, as the core wants it: absolute, with forward slashes and an upper-case drive letter.
 * A backslash is an ordinary character in a POSIX name, so it changes only on Windows or after a drive letter.
 */
export function normalizePath(path: string, base: string = process.cwd()): string {
  const drive = /^\/?([a-z]):(?=[\\/]|$)/i;
  const windows = process.platform === 'win32' || drive.test(base) || /^[a-z]:[\\/]/i.test(path);
  if (!windows) return nodePath.posix.resolve(base, path);
  return nodePath.win32
    .resolve(base, path.replace(drive, '$1:'))
    .replaceAll('\\', '/')
    .replace(drive, (prefix) => prefix.toUpperCase());
}

/** One path for all the ways to spell a `file:` URI, from its decoded parts. */
export function pathOfFileUri({ authority, path }: { readonly authority: string; readonly path: string }): string {
  const isLocal = /^(localhost)?$/i.test(authority);
  return normalizePath(isLocal ? path.replace(/^\/(?=[a-z]:)/i, '') : `//${authority}${path}`);
}

/** The way back, for showing a path or handing it to an editor. */
export function nativePath(path: string): string {
  return process.platform === 'win32' ? path.replaceAll('/', '\\') : path;
}
