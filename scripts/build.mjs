// Bundles the command line, the extension and their workers into dist/, or into the folder that is given.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { thirdPartyNotices } from './notices.mjs';
import { ROOT } from './tools.mjs';

const dist = path.resolve(ROOT, process.argv[2] ?? 'dist');

/** These libraries read their WebAssembly from beside the bundle. */
const WEBASSEMBLY = ['iced-x86/iced_x86_bg.wasm', '@alexaltea/capstone-js/dist/capstone.wasm'];

const common = { absWorkingDir: ROOT, outdir: dist, bundle: true, metafile: true, logLevel: 'warning' };
const node = { ...common, platform: 'node', target: 'node20', format: 'cjs' };

const results = await Promise.all([
  build({ ...node, entryPoints: { sigstep: 'cli/main.ts' }, banner: { js: '#!/usr/bin/env node' } }),
  build({ ...node, entryPoints: { worker: 'host/workers/worker.ts', job: 'extension/jobs/main.ts' } }),
  build({ ...node, entryPoints: { extension: 'extension/index.ts' }, external: ['vscode'] }),
  build({ ...common, entryPoints: { timeline: 'extension/timeline/page/main.ts' }, target: 'es2022' }),
]);
fs.chmodSync(path.join(dist, 'sigstep.js'), 0o755);
for (const file of WEBASSEMBLY)
  fs.copyFileSync(path.join(ROOT, 'node_modules', file), path.join(dist, path.basename(file)));

const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
fs.writeFileSync(path.join(dist, 'THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(bundled));
