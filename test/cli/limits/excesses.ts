import { EXCESSES as ASSEMBLY_EXCESSES } from '../../core/assembler/excesses';

/** A scenario past one limit. Its own file is `NAME.sigstep`, among `others`. */
export interface Excess {
  readonly name: string;
  readonly text: string;
  readonly others?: Record<string, string>;
  /** Words from the refusal. */
  readonly refusal: string;
}

/** The heap that every refusal must fit in. */
export const CAPPED_HEAP = '--max-old-space-size=512';

export const numbered = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');

const numberedFiles = (prefix: string, count: number, text: (index: number) => string) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`parts/${prefix}${index}`, text(index)]));

export const scenarioOf = (code: string, statements = '') =>
  `arch x86-64\nasm {\nmain:\n${code}\nret\n}\nexpect exit 0\n${statements}\n`;

const stated = (name: string, statements: string, refusal: string, others?: Excess['others']): Excess => ({
  name,
  text: scenarioOf('xor %eax, %eax', statements),
  refusal,
  others,
});

export const INPUT_EXCESSES: Excess[] = [
  stated('a huge scenario', `${'#'.repeat(99)}\n`.repeat(170_000), 'larger than 16 MiB'),
  stated('a long line', `title "${'a'.repeat(200_000)}"`, 'longer than the limit'),
  stated('many words', '#\n'.repeat(900_000), 'limit of 500000 words'),
  stated('many lines', '\n'.repeat(16_000_000), 'limit of 1000000 lines'),
  stated(
    'many words in many files',
    numbered(40, (n) => `use "parts/wordy${n}"`),
    'limit of 500000 words',
    numberedFiles('wordy', 40, () => `expect ${'1+'.repeat(200)}1\n`.repeat(900)),
  ),
  stated('a deep expression', `expect ${'('.repeat(50_000)}1`, 'nests deeper than the limit of 256'),
  stated('a chain of watches', `${numbered(5000, (n) => `watch w${n} = w${n + 1}`)}\nwatch w5000 = 1`, 'nests deeper'),
  stated(
    'doubling watches',
    `watch w0 = 1\n${numbered(60, (n) => `watch w${n + 1} = w${n} + w${n}`)}`,
    'limit of 100000 terms',
  ),
  stated(
    'deep use',
    'use "parts/deep0"',
    'nests deeper than the limit of 64',
    numberedFiles('deep', 100, (n) => `use "deep${n + 1}"`),
  ),
  stated(
    'wide use',
    numbered(1100, (n) => `use "parts/wide${n}"`),
    'limit of 1000 files',
    numberedFiles('wide', 1100, () => ''),
  ),
  stated('a flood of errors', '?\n'.repeat(100_000), 'more than 1000 problems'),
  stated(
    'one large file, used by many',
    numbered(900, (n) => `use "parts/user${n}"`),
    'limit of 16 MiB',
    {
      ...numberedFiles('user', 900, () => 'asm "large.s"'),
      'parts/large.s': `${'nop\n'.repeat(1000)}${`/* ${'x'.repeat(1000)} */\n`.repeat(4000)}`,
    },
  ),
  ...[
    ...ASSEMBLY_EXCESSES,
    ['a file of comments, included endlessly', '.rept 100000; .include "parts/comments.s"; .endr', 'more than'],
    ['a file, embedded endlessly', '.rept 100000; .incbin "parts/comments.s"; .endr', 'larger than 256 MiB'],
    ['many large fills', '.rept 1000; .fill 200 << 20, 1, 1; .endr', 'larger than 256 MiB'],
  ].map(([name, source, refusal]) => ({
    name,
    text: scenarioOf(source),
    // The scenario's own list of problems fills first.
    refusal: name === 'endless mistakes' ? 'more than 1000 problems' : refusal,
    others: { 'self.s': '.include "self.s"', 'parts/comments.s': `# ${'x'.repeat(1000)}\n`.repeat(1000) },
  })),
  {
    name: 'many register aliases',
    text: `arch arm64\nasm {\nmain: ret\n${numbered(5000, (n) => `alias${n} .req x0`)}\n}`,
    refusal: 'aliases',
  },
];

const ARGUMENTS = ['rdi', 'rsi', 'rdx', 'r10', 'r8', 'r9'];
const call = (name: string, ...values: (string | number)[]) =>
  [
    ...values.map((value, index) => `mov ${String(value).startsWith('%') ? '' : '$'}${value}, %${ARGUMENTS[index]}`),
    `mov $SYS_${name}, %eax; syscall`,
  ].join('; ');
const mmap = (bytes: string | number, protection = 'PROT_READ|PROT_WRITE', kind = 'MAP_PRIVATE') =>
  call('mmap', 0, bytes, protection, `${kind}|MAP_ANONYMOUS`, -1, 0);
const THREAD = 'CLONE_VM|CLONE_THREAD|CLONE_SIGHAND|CLONE_FILES|CLONE_FS';
const DATA = '.data; all: .quad -1; info: .long 0, 0, SI_QUEUE; .skip 128; buffer: .skip 1 << 20; .text';

/** Does `body` until its last call fails. The scenario then fails unless that was with `errno`. */
const untilRefused = (name: string, body: string, errno: string, refusal: string, before = ''): Excess => ({
  name,
  text: scenarioOf(
    `${before}\n1: inc %rbx; ${body}; test %rax, %rax; jns 1b\nrefused: ${call('kill', -1, 'SIGKILL')}; ${call('exit_group', 0)}\n${DATA}`,
    `assert $rax == -${errno} at refused`,
  ),
  refusal,
});
const childDoes = (code: string) => `test %rax, %rax; jnz 2f; ${code}; 2:`;
const endless = (name: string, code: string, statements: string, refusal: string): Excess => ({
  name,
  text: scenarioOf(`${code}\n${DATA}`, statements),
  refusal,
});
const TRUNCATED = 'MiB of output';
const PASS = '"verdict":"pass"';

/** Few steps, but each is dear. It tests its count, so it is no livelock. */
export const ENDLESS_OUTPUT = scenarioOf(`1: ${call('write', 1, 'buffer', '1<<20')}; inc %rbx; jnz 1b\n${DATA}`);

export const RUN_EXCESSES: Excess[] = [
  endless('steps', '1: inc %rbx; jnz 1b', 'limit steps 1000000', 'still going after 1000000 steps'),
  endless('memory', `${mmap('1<<36')}; 1: movb $1, (%rax); add $4096, %rax; jmp 1b`, '', 'limit of 1024 MiB'),
  endless('recursion', 'call main', '', 'SIGSEGV'),
  untilRefused('threads', `${call('clone', THREAD, 0)}; ${childDoes(call('pause'))}`, 'EAGAIN', '1024 threads at once'),
  untilRefused(
    'threads ever made',
    `${call('sched_yield')}; ${call('clone', THREAD, 0)}; ${childDoes(call('exit', 0))}`,
    'EAGAIN',
    '32768 threads and processes in one run',
  ),
  untilRefused('a fork bomb', call('fork'), 'EAGAIN', '256 processes at once'),
  untilRefused('mappings', `mov %rbx, %r12; and $1, %r12; ${mmap(4096, '%r12')}`, 'ENOMEM', '16384 mappings'),
  untilRefused(
    'queued signals',
    call('rt_sigqueueinfo', 100, 'SIGRTMIN', 'info'),
    'EAGAIN',
    PASS,
    call('rt_sigprocmask', 'SIG_BLOCK', 'all', 0, 8),
  ),
  untilRefused('timers', call('timer_create', 'CLOCK_MONOTONIC', 0, 'buffer'), 'EAGAIN', PASS),
  untilRefused('descriptors', call('pipe', 'buffer'), 'EMFILE', PASS),
  untilRefused(
    'open files',
    `${call('pipe', 'buffer')}; cmp $-EMFILE, %rax; jne 3f; ${call('fork')}; test %rax, %rax; jnz 4f; ${call('pause')}
     4: mov $3, %r12; 5: ${call('close', '%r12')}; inc %r12; cmp $1024, %r12; jb 5b; jmp 1b; 3:`,
    'ENFILE',
    '4096 open files',
  ),
  endless(
    'output in large pieces',
    `mov $100, %ebx; 1: ${call('write', 1, 'buffer', '1<<20')}; dec %ebx; jnz 1b; xor %eax, %eax; ret`,
    '',
    TRUNCATED,
  ),
  endless(
    'output a byte at a time',
    `1: inc %rbx; ${call('write', 1, 'buffer', 1)}; jnz 1b`,
    'limit steps 2400000',
    TRUNCATED,
  ),
  endless('events', 'again: inc %rbx; jnz again', 'event turn at again\nlimit steps 700000', TRUNCATED),
];

/** These take too long to reach for the tests, so only the benchmark tries them. */
export const SLOW_RUN_EXCESSES: Excess[] = [
  endless(
    'shared memory',
    `${mmap('1<<36', undefined, 'MAP_SHARED')}; 1: movb $1, (%rax); add $4096, %rax; jmp 1b`,
    '',
    'limit of 1024 MiB',
  ),
  endless(
    'memory in scattered pages',
    `${mmap('1<<45')}; 1: movb $1, (%rax); add $1<<26, %rax; jmp 1b`,
    '',
    'limit of 1024 MiB',
  ),
  untilRefused(
    'processes ever made',
    `${call('wait4', -1, 0, 0, 0)}; ${call('fork')}; ${childDoes(call('exit', 0))}`,
    'EAGAIN',
    '32768 threads and processes in one run',
  ),
];

export function filesOf(excesses: readonly Excess[]): Record<string, string> {
  return Object.assign({}, ...excesses.map(({ name, text, others }) => ({ ...others, [`${name}.sigstep`]: text })));
}
