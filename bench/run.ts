// Runs each benchmark in a process of its own: `npm run bench [NAME…]`.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { buildSync } from 'esbuild';

const SUFFIX = '.bench.ts';
const root = path.resolve(__dirname, '..');
const known = fs.readdirSync(__dirname).flatMap((file) => (file.endsWith(SUFFIX) ? [path.basename(file, SUFFIX)] : []));
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`There is no benchmark ${unknown.join(', ')}. There are: ${known.join(', ')}.`);
  process.exit(2);
}

// Node parses these certificates as it starts, which takes longer than the start itself. Nothing here uses a network.
delete process.env.NODE_EXTRA_CA_CERTS;

console.log(`${os.cpus()[0].model}, ${os.availableParallelism()} cores, Node ${process.versions.node}`);
for (const name of names) {
  console.log(`\n== ${name}`);
  // Bundled as the product is, since a loader's wrappers would slow what is measured.
  const outfile = path.join(root, '.cache', `${name}.bench.cjs`);
  buildSync({
    entryPoints: [path.join(__dirname, name + SUFFIX)],
    outfile,
    bundle: true,
    platform: 'node',
    packages: 'external',
  });
  if (spawnSync(process.execPath, [outfile], { cwd: root, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
