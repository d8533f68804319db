import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

type Contents = string | Uint8Array;

let parent: string | undefined;

/** A fresh folder with these files. It goes when the run of the tests, or the benchmark, ends. */
export function temporaryFolder(files: Record<string, Contents> = {}): string {
  if (parent === undefined) {
    parent = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'sigstep-')));
    process.once('exit', () => fs.rmSync(parent, { recursive: true, force: true, maxRetries: 3 }));
  }
  const folder = fs.mkdtempSync(parent + path.sep);
  for (const [name, contents] of Object.entries(files)) writeIn(folder, name, contents);
  return folder;
}

/** The path of a file that is alone in a fresh folder. Without `contents` it is for the caller to make. */
export function temporaryFile(name = 'file', contents?: Contents): string {
  return path.join(temporaryFolder(contents === undefined ? {} : { [name]: contents }), name);
}

/** Writes a file, with the folders on the way to it, and gives its path. */
export function writeIn(folder: string, name: string, contents: Contents): string {
  const file = path.join(folder, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, contents);
  return file;
}
