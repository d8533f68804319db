// Bundles the command line, the extension and their workers into dist/.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { compactIcedEnums } from './iced-enums.mjs';
import { thirdPartyNotices } from './notices.mjs';
import { ROOT } from './tools.mjs';
import { warmUp } from './warm-up.mjs';

const dist = path.join(ROOT, 'dist');

/** These libraries read their WebAssembly from beside the bundle. */
const WEBASSEMBLY = ['iced-x86/iced_x86_bg.wasm', '@alexaltea/capstone-js/dist/capstone.wasm'];

const common = { absWorkingDir: ROOT, outdir: dist, bundle: true, metafile: true, logLevel: 'warning' };
const node = { ...common, platform: 'node', target: 'node20', format: 'cjs', plugins: [compactIcedEnums] };

// V8 tells a stale cache only by the length of its source.
fs.mkdirSync(dist, { recursive: true });
for (const name of fs.readdirSync(dist)) if (name.endsWith('.cache')) fs.rmSync(path.join(dist, name));

const results = await Promise.all([
  build({ ...node, entryPoints: { sigstep: 'cli/launcher.ts' }, banner: { js: '#!/usr/bin/env node' } }),
  // The launcher reads this as Latin-1 and runs it as a plain script, so it has no comments and no import().
  build({
    ...node,
    entryPoints: { cli: 'cli/bundle.ts' },
    banner: { js: '(function (require, __dirname, __filename) {' },
    footer: { js: '})' },
    minifyWhitespace: true,
    legalComments: 'none',
    lineLimit: 500,
    supported: { 'dynamic-import': false },
  }),
  build({ ...node, entryPoints: { job: 'extension/jobs/main.ts' } }),
  build({ ...node, entryPoints: { extension: 'extension/index.ts' }, external: ['vscode'] }),
  build({ ...common, entryPoints: { timeline: 'extension/timeline/page/main.ts' }, target: 'es2022' }),
]);
fs.chmodSync(path.join(dist, 'sigstep.js'), 0o755);
for (const file of WEBASSEMBLY)
  fs.copyFileSync(path.join(ROOT, 'node_modules', file), path.join(dist, path.basename(file)));

const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
fs.writeFileSync(path.join(dist, 'THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(bundled));

if (/[^\0-\x7f]/.test(fs.readFileSync(path.join(dist, 'cli.js'), 'latin1'))) throw new Error('cli.js is not ASCII');
await warmUp(path.join(dist, 'sigstep.js'));
