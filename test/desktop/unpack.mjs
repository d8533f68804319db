import fs from 'node:fs';
import path from 'node:path';
import { unzipSync } from 'fflate';

/** Unpacks a `.vsix` as VS Code would for a user with an awkward name, and gives the extension's folder. */
export function unpack(vsix, parent) {
  const home = path.join(parent, 'Zoë Li #1');
  for (const [name, bytes] of Object.entries(unzipSync(fs.readFileSync(vsix)))) {
    const file = path.join(home, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, bytes);
  }
  return path.join(home, 'extension');
}
