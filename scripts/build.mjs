// Bundles the command line, the extension and their workers into dist/, or into the folder that is given.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { thirdPartyNotices } from './notices.mjs';
import { ROOT } from './tools.mjs';

const dist = path.resolve(ROOT, process.argv[2] ?? 'dist');

/** These libraries read their WebAssembly from beside the bundle. */
const WEBASSEMBLY = ['iced-x86/iced_x86_bg.wasm', '@alexaltea/capstone-js/dist/capstone.wasm'];

/** The code that these run goes into the command line's compile cache. Each adds to what the last one saved. */
const WARM_UPS = [
  ['check', '--workers=1', ...['arm64', 'x86-64'].map((name) => `examples/fex/${name}/no-deferral.sigstep`)],
  ...(process.platform === 'linux' ? [['exec', '/bin/true']] : []),
];

const common = { absWorkingDir: ROOT, outdir: dist, bundle: true, metafile: true, logLevel: 'warning' };
const node = { ...common, platform: 'node', target: 'node20', format: 'cjs' };

// V8 tells a stale cache only by the length of its source.
fs.rmSync(path.join(dist, 'cli.cache'), { force: true });

const results = await Promise.all([
  build({ ...node, entryPoints: { sigstep: 'cli/launcher.ts' }, banner: { js: '#!/usr/bin/env node' } }),
  // The launcher reads this as Latin-1 and runs it as a plain script, so it has no comments and no import().
  build({
    ...node,
    entryPoints: { cli: 'cli/main.ts' },
    minifyWhitespace: true,
    legalComments: 'none',
    lineLimit: 500,
    supported: { 'dynamic-import': false },
  }),
  build({ ...node, entryPoints: { worker: 'host/workers/worker.ts', job: 'extension/jobs/main.ts' } }),
  build({ ...node, entryPoints: { extension: 'extension/index.ts' }, external: ['vscode'] }),
  build({ ...common, entryPoints: { timeline: 'extension/timeline/page/main.ts' }, target: 'es2022' }),
]);
fs.chmodSync(path.join(dist, 'sigstep.js'), 0o755);
for (const file of WEBASSEMBLY)
  fs.copyFileSync(path.join(ROOT, 'node_modules', file), path.join(dist, path.basename(file)));

const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
fs.writeFileSync(path.join(dist, 'THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(bundled));

if (/[^\0-\x7f]/.test(fs.readFileSync(path.join(dist, 'cli.js'), 'latin1'))) throw new Error('cli.js is not ASCII');
// The cache only saves time, so the build does not depend on how these end.
for (const args of WARM_UPS) {
  const env = { ...process.env, SIGSTEP_SAVE_CODE_CACHE: '1' };
  spawnSync(process.execPath, [path.join(dist, 'sigstep.js'), ...args], { cwd: ROOT, env, stdio: 'ignore' });
}
