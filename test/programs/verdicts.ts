import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE_ROOT } from '../../host/node-files';
import { compile } from './cases';

const ANYWHERE = 'signal SIGUSR1 anywhere';
const DURING_WORK = `${ANYWHERE} during work`;

/** Each has a comment on what real Linux does with it. One with a `kind` fails so, and holds when built with `-DFIXED`. */
const PROGRAMS: { name: string; kind?: string; statement?: string; flags?: string[] }[] = [
  { name: 'anywhere-after-exit', kind: 'crash', statement: ANYWHERE, flags: ['-no-pie', '-Wl,-z,now'] },
  { name: 'anywhere-opens-early', statement: ANYWHERE, flags: ['-static'] },
  { name: 'anywhere-other-thread', kind: 'crash', statement: ANYWHERE },
  { name: 'child-crash', kind: 'crash', statement: DURING_WORK },
  { name: 'counting-spin' },
  { name: 'during-partly-inlined', kind: 'crash', statement: DURING_WORK, flags: ['-no-pie'] },
  { name: 'during-second-call', kind: 'crash', statement: DURING_WORK, flags: ['-no-pie'] },
  { name: 'second-tick', kind: 'crash' },
  { name: 'sleep-then-signal', kind: 'deadlock' },
  { name: 'slow-handler', kind: 'livelock' },
  { name: 'spin-for-sleeper' },
  { name: 'ticks-busy' },
  { name: 'timed-wait-expires', kind: 'crash' },
  { name: 'timer-before-its-time' },
  { name: 'tsc-across-threads' },
  { name: 'unlocked-rmw', kind: 'exit' },
  { name: 'watchdog', statement: DURING_WORK, flags: ['-no-pie'] },
];

export const VERDICT_CASES = PROGRAMS.flatMap(({ name, kind, statement = '', flags = [] }) => {
  const plain = { name, source: `${name}.c`, kind, statement, flags };
  return kind ? [plain, { ...plain, name: `${name}-fixed`, kind: undefined, flags: [...flags, '-DFIXED'] }] : [plain];
});

/** Gives the path of its scenario, which sets no limit. */
export function buildVerdictCase(folder, { name, source, statement, flags }, architecture) {
  const program = path.join(folder, `${name}-${architecture}`);
  const file = path.join(PACKAGE_ROOT, 'test/programs/verdicts', source);
  compile(architecture, 'glibc', ['-O2', '-g', '-pthread', ...flags, file], program);
  fs.writeFileSync(`${program}.sigstep`, `program "./${path.basename(program)}"\n${statement}\n`);
  return `${program}.sigstep`;
}
