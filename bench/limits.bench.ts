// How soon each limit refuses under a small heap, and how time and memory grow below the limits.
import { spawnSync } from 'node:child_process';
import * as limits from '../test/cli/limits/excesses';
import { temporaryFolder } from '../test/support/folders';
import { megabytes, row, seconds, SIGSTEP } from './measure';

const { CAPPED_HEAP, filesOf, numbered, scenarioOf } = limits;
const REFUSAL_SECONDS = 2;
/** For ten times the input. */
const MOST_GROWTH = 12;

function measure(command: string, excess: limits.Excess): { time: number; memory: number } {
  const folder = temporaryFolder(filesOf([excess]));
  const args = ['-f', '%e %M', process.execPath, CAPPED_HEAP, SIGSTEP, command, '--json', `${excess.name}.sigstep`];
  const { stdout, stderr } = spawnSync('/usr/bin/time', args, { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 28 });
  if (!stdout.includes(excess.refusal)) throw new Error(`${excess.name}: ${stdout.slice(0, 500)}${stderr}`);
  const [time, kilobytes] = stderr.trim().split('\n').at(-1)!.split(' ').map(Number);
  return { time, memory: kilobytes * 1024 };
}

const repeated = (count: number, code: string): string => `mov $${count}, %ebx; 9: ${code}; dec %ebx; jnz 9b`;
const passing = (code: string, statements = ''): string => scenarioOf(`${code}\nxor %eax, %eax`, statements);
const GROWTH: [what: string, usual: number, command: string, text: (size: number) => string][] = [
  ['instructions', 5000, 'run', (size) => passing(numbered(size, (n) => `l${n}: add $${n}, %eax`))],
  [
    'macro uses',
    2000,
    'run',
    (size) => passing(`.macro m a; add $\\a, %eax; .endm\n${numbered(size, (n) => `m ${n}`)}`),
  ],
  [
    'assertions',
    500,
    'run',
    (size) =>
      passing(
        numbered(size, (n) => `l${n}: nop`),
        numbered(size, (n) => `assert $pc == l${n} at l${n}`),
      ),
  ],
  [
    'watches',
    500,
    'run',
    (size) =>
      passing(
        '',
        numbered(size, (n) => `watch w${n} = $rax + ${n}\nexpect w${n} == ${n}`),
      ),
  ],
  ['events', 20_000, 'run', (size) => passing(repeated(size, 'turn: nop'), 'event turned at turn')],
  [
    'writes',
    10_000,
    'run',
    (size) => passing(repeated(size, 'mov $SYS_write, %eax; mov $1, %edi; mov $main, %esi; mov $1, %edx; syscall')),
  ],
  [
    'pages written',
    5000,
    'run',
    (size) =>
      passing(`mov $room, %eax; ${repeated(size, 'incb (%rax); add $4096, %rax')}; .lcomm room, ${size * 4096}`),
  ],
  [
    'boundaries checked',
    500,
    'check',
    (size) =>
      passing(`call work; xor %eax, %eax; ret; work: ${repeated(size, 'nop')}`, 'signal SIGURG anywhere during work'),
  ],
];

for (const [command, excesses] of [
  ['lint', limits.INPUT_EXCESSES],
  ['run', [...limits.RUN_EXCESSES, ...limits.SLOW_RUN_EXCESSES]],
] as const) {
  for (const excess of excesses) {
    const { time, memory } = measure(command, excess);
    const figure = `${seconds(time)}, ${megabytes(memory)}`;
    row(`${command}: ${excess.name}`, figure, `${REFUSAL_SECONDS} s`, time <= REFUSAL_SECONDS);
  }
}
for (const [what, usual, command, text] of GROWTH) {
  const [small, large] = [usual, 10 * usual].map((size) =>
    measure(command, { name: what, text: text(size), refusal: '"verdict":"pass"' }),
  );
  const [time, memory] = [large.time / small.time, large.memory / small.memory];
  const figure = `${time.toFixed(1)}x time (${seconds(large.time)}), ${memory.toFixed(1)}x memory`;
  row(`${usual} ${what}, and ten times as many`, figure, `${MOST_GROWTH}x`, Math.max(time, memory) <= MOST_GROWTH);
}
