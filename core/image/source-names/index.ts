import { unlessDamaged } from '../byte-reader';
import { Cursor } from './cursor';
import { readItaniumName } from './itanium';
import { isLegacyRustPath, readRustPath, tidyLegacyRustPath } from './rust';

const MANGLED = /^_[ZR]/;
/** What compilers add for a part or a copy of a function, and what marks a stub or a version. LLVM's mere serial number goes. */
const SUFFIX = /(?:(?:\.[a-z_]+|\.\d+)*)(?:@.*)?$/;
const MAX_MANGLED_LENGTH = 4096;

/**
 * A C++ or Rust symbol's name with its scopes, as in `ns::Queue::push`, and with no parameters or template arguments.
 * So several symbols can share one. Any other name, and one that is not understood, comes back as it is.
 */
export function sourceName(name: string): string {
  if (!MANGLED.test(name) || name.length > MAX_MANGLED_LENGTH) return name;
  const cursor = new Cursor(name, 2);
  const path = unlessDamaged(() => (name[1] === 'R' ? readRustPath(cursor) : readItaniumName(cursor)));
  if (!path?.length) return name;
  const suffix = SUFFIX.exec(name.slice(cursor.offset))?.[0].replace(/\.llvm\.\d+/, '');
  return (isLegacyRustPath(path) ? tidyLegacyRustPath(path) : path).filter(Boolean).join('::') + suffix;
}
