import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';

/*
 * Starts the bundled command line from V8's compiled code, which the build saves beside it. Compiling would otherwise take
 * longer than most checks. Node 20 has no compile cache of its own, and V8 ignores one that another version made.
 */

const bundle = path.join(__dirname, 'cli.js');
const cache = path.join(__dirname, 'cli.cache');

// The build has wrapped the bundle in a function, which saves a copy of it here.
const script = new Script(fs.readFileSync(bundle, 'latin1'), {
  filename: bundle,
  cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
});
if (process.env.SIGSTEP_SAVE_CODE_CACHE) process.on('exit', () => fs.writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require, __dirname, bundle);
