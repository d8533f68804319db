/*
 * The host's paths as `Files` takes them. A root is `/`, a drive such as `C:/`, or a share such as `//server/share/`.
 * Node's own functions are not for the core, and pathe's lose a share, and split a POSIX name at a backslash.
 */

const VOLUME = /^(?:[a-z]:|\/\/[^/]+\/[^/]+)(?=\/|$)/i;

/** The drive or share, with no slash at its end. A POSIX path has none. */
function volumeOf(path: string): string {
  return VOLUME.exec(path)?.[0] ?? '';
}

/** A drive's letter goes in upper case and a server's name in lower, since editors spell them as they please. */
export function withUsualVolume(path: string): string {
  return path.replace(/^[a-z]:/, (drive) => drive.toUpperCase()).replace(/^\/\/[^/]+/, (host) => host.toLowerCase());
}

/** The folder of a root is that root. */
export function folderOf(path: string): string {
  return pathFrom(path, '..');
}

/** For a name that was listed in the folder, in which a backslash is an ordinary character. */
export function entryOf(folder: string, name: string): string {
  return `${folder.replace(/\/$/, '')}/${name}`;
}

/** The file that a user's text names from this folder. Either slash separates, so that the text suits every system. */
export function pathFrom(start: string, written: string): string {
  const folder = /^(?:[a-z]:|\\\\)/i.test(start) ? start.replaceAll('\\', '/') : start;
  const text = written.replaceAll('\\', '/');
  const base = volumeOf(folder);
  // Two slashes start a share on Windows alone.
  const own = base || !text.startsWith('/') ? volumeOf(text) : '';
  const whole = own || text.startsWith('/') ? text.slice(own.length) : `${folder.slice(base.length)}/${text}`;
  const names: string[] = [];
  for (const name of whole.split('/')) {
    if (name === '..') names.pop();
    else if (name !== '' && name !== '.') names.push(name);
  }
  return withUsualVolume(`${own || base}/${names.join('/')}`);
}
