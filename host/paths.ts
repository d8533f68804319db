import nodePath from 'node:path';
import { withUsualVolume } from '../core/support/paths';

const DRIVE = /^\/?([a-z]:)(?=[\\/]|$)/i;

/**
 * A path from a user or an editor, as the core wants it: absolute, with forward slashes, and one spelling of its volume.
 * A backslash is an ordinary character in a POSIX name, so it changes only on Windows or after a drive letter.
 */
export function normalizePath(path: string, base: string = process.cwd()): string {
  const windows = process.platform === 'win32' || DRIVE.test(base) || /^[a-z]:[\\/]/i.test(path);
  if (!windows) return nodePath.posix.resolve(base, path);
  return withUsualVolume(nodePath.win32.resolve(base, path.replace(DRIVE, '$1')).replaceAll('\\', '/'));
}

/** One path for all the ways to spell a `file:` URI, from its decoded parts. */
export function pathOfFileUri({ authority, path }: { readonly authority: string; readonly path: string }): string {
  // On Windows `localhost` has shares too, and only a drive tells the two meanings apart.
  const isShare = process.platform === 'win32' && !DRIVE.test(path);
  const isLocal = authority === '' || (authority.toLowerCase() === 'localhost' && !isShare);
  return normalizePath(isLocal ? path.replace(DRIVE, '$1') : `//${authority}${path}`);
}

/** The way back, for showing a path or handing it to an editor. */
export function nativePath(path: string): string {
  return process.platform === 'win32' ? path.replaceAll('/', '\\') : path;
}
