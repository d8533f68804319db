import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';

/*
 * Starts the bundled command line from V8's compiled code, which the build saves beside it. Compiling would otherwise take
 * longer than most checks. Node 20 has no compile cache of its own.
 */

if (parseInt(process.versions.node) < 20) {
  console.error(`sigstep: it needs Node 20 or later, and this is Node ${process.versions.node}`);
  process.exit(2);
}

const bundle = path.join(__dirname, 'cli.js');
// V8's own check of a cache is too weak: Node 20.19 takes one from 20.20.2, and crashes. So the name says who may use it.
const runtime = [process.versions.node, process.versions.v8, process.platform, process.arch].join('-');
const cache = path.join(__dirname, `cli-${runtime}.cache`);

// The build has wrapped the bundle in a function, which saves a copy of it here.
const script = new Script(fs.readFileSync(bundle, 'latin1'), {
  filename: bundle,
  cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
});
if (process.env.SIGSTEP_SAVE_CODE_CACHE) process.on('exit', () => fs.writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require, __dirname, bundle);
