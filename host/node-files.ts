import fs from 'node:fs';
import { sep } from 'node:path';
import { InputError } from '../core/support/diagnostic';
import type { Files, FileStatus } from '../core/support/files';
import { normalizePath } from './paths';

export const MAX_FILE_BYTES = 512 * 1024 * 1024;

/** The folder that holds `package.json`. This module lies one level below it, in `host/` or bundled into `dist/`. */
export const PACKAGE_ROOT = normalizePath('..', __dirname);

const REASONS = new Map([
  ['ENOENT', 'there is no such file'],
  ['ENOTDIR', 'there is no such file'],
  ['EACCES', 'permission is denied'],
  ['EPERM', 'permission is denied'],
  ['ELOOP', 'its symbolic links form a loop'],
  ['ENAMETOOLONG', 'its name is too long'],
  ['ERR_INVALID_ARG_VALUE', 'its name is not valid'],
  ['EBUSY', 'another program has locked it'],
  // From the Node of VS Code for Windows.
  ['ERR_UNC_HOST_NOT_ALLOWED', "its server is not in VS Code's setting security.allowedUNCHosts"],
]);

export function nodeFiles(): Files {
  return {
    libraryRoot: `${PACKAGE_ROOT}/library`,
    read: (path) => explainingFailure(path, () => readRegularFile(path)),
    readLink: (path) => explainingFailure(path, () => fs.readlinkSync(path).replaceAll(sep, '/')),
    status(path): FileStatus | undefined {
      try {
        const stats = fs.lstatSync(path);
        return { kind: kindOf(stats), size: stats.size };
      } catch {
        return undefined;
      }
    },
    list(path): string[] {
      try {
        return fs.readdirSync(path).sort();
      } catch {
        return [];
      }
    },
  };
}

function kindOf(stats: fs.Stats): FileStatus['kind'] {
  if (stats.isFile()) return 'file';
  if (stats.isDirectory()) return 'directory';
  return stats.isSymbolicLink() ? 'link' : 'other';
}

function readRegularFile(path: string): Uint8Array {
  // Opening a pipe would wait for its writer, and a device may never end.
  const stats = fs.statSync(path);
  if (stats.isDirectory()) throw new Error('it is a folder');
  if (!stats.isFile()) throw new Error('it is a pipe, socket or device, not an ordinary file');
  if (stats.size > MAX_FILE_BYTES)
    throw new Error(`it is larger than ${MAX_FILE_BYTES >> 20} MiB, the limit for a file`);

  // Reads no more than the listed size, since some files under /proc list none and never end.
  const bytes = new Uint8Array(stats.size);
  const descriptor = fs.openSync(path, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
  try {
    let length = 0;
    while (length < bytes.length) {
      const count = fs.readSync(descriptor, bytes, length, bytes.length - length, null);
      if (count === 0) break;
      length += count;
    }
    return bytes.subarray(0, length);
  } finally {
    fs.closeSync(descriptor);
  }
}

function explainingFailure<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot read ${path}: ${REASONS.get(code) ?? message}`);
  }
}
