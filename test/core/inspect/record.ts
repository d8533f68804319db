// Rebuilds the executables that the Node-only tests read: npx tsx test/core/inspect/record.ts
import { chmodSync } from 'node:fs';
import { compileValues, PROGRAMS, RECORDED } from './builds';

for (const { path, ...build } of RECORDED) {
  compileValues({ ...build, flags: `${build.flags} -fdebug-prefix-map=${PROGRAMS}=/src -Wl,-z,noseparate-code` }, path);
  chmodSync(path, 0o644);
}
