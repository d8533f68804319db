// Bundles the command line and its worker into dist/, or into the folder that is given.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

const root = path.resolve(import.meta.dirname, '..');
const dist = path.resolve(root, process.argv[2] ?? 'dist');

/** These libraries read their WebAssembly from beside the bundle. */
const WEBASSEMBLY = ['iced-x86/iced_x86_bg.wasm', '@alexaltea/capstone-js/dist/capstone.wasm'];

const common = {
  absWorkingDir: root,
  outdir: dist,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  logLevel: 'warning',
};

await Promise.all([
  build({ ...common, entryPoints: { sigstep: 'cli/main.ts' }, banner: { js: '#!/usr/bin/env node' } }),
  build({ ...common, entryPoints: { worker: 'host/workers/worker.ts' } }),
]);
fs.chmodSync(path.join(dist, 'sigstep.js'), 0o755);
for (const file of WEBASSEMBLY)
  fs.copyFileSync(path.join(root, 'node_modules', file), path.join(dist, path.basename(file)));
