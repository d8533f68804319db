import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { include as SOURCE_FOLDERS } from '../tsconfig.json';
import { ROOT } from './support/command-line';

const EXPORTED_TYPE = /^export (?:abstract |const |declare )*(?:class|enum|interface|type) (\w+)/gm;

test('no two exported types share a name', () => {
  const homes = new Map<string, string[]>();
  const files = SOURCE_FOLDERS.flatMap((folder) =>
    fs.readdirSync(path.join(ROOT, folder), { recursive: true }).map((name) => path.join(folder, name)),
  );
  for (const file of files.filter((name) => name.endsWith('.ts'))) {
    for (const [, name] of fs.readFileSync(path.join(ROOT, file), 'utf8').matchAll(EXPORTED_TYPE)) {
      homes.set(name, [...(homes.get(name) ?? []), file]);
    }
  }
  expect(homes.has('Machine')).toBe(true);
  expect([...homes].filter(([, places]) => places.length > 1)).toEqual([]);
});
