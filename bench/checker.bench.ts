// The search: two signals in a fex region, long windows beside a ptrace harness, workers, the examples, and speed in company.
import fs from 'node:fs';
import path from 'node:path';
import { searchAll } from '../core/check/search/bounds';
import { LocalSearcher } from '../core/check/search/local-searcher';
import { Supervision } from '../core/check/supervision';
import { nodeFiles } from '../host/node-files';
import { CASES, buildCase, compile, ptraceHarness } from '../test/programs/cases';
import { temporaryFolder, writeIn } from '../test/support/folders';
import { loadFile } from '../test/support/scenario';
import { measureCommand, megabytes, row, seconds, SIGSTEP } from './measure';

const folder = temporaryFolder();
const write = (name: string, text: string): string => writeIn(folder, name, text);

const check = (file: string, workers = 1, repeats = 3): ReturnType<typeof measureCommand> =>
  measureCommand(process.execPath, [SIGSTEP, 'check', file, '--workers', String(workers)], repeats);

/** Shows what the machine's second core is worth when nothing is shared. */
function checkTwiceAtOnce(file: string): number {
  const command = [process.execPath, SIGSTEP, 'check', file, '--workers', '1'];
  return measureCommand('sh', ['-c', '"$@" & "$@" && wait $!', 'sh', ...command], 1).time;
}

/** A program whose `work` has about this many boundaries. */
function window(boundaries: number, handler = 'handled++', tail = 0): { program: string; scenario: string } {
  const name = `window-${boundaries}-${tail}`;
  const source = write(
    `${name}.c`,
    `#define _GNU_SOURCE
#include <signal.h>
static volatile unsigned long sum, handled, seen;
static void on_signal(int signo, siginfo_t *info, void *saved) { ucontext_t *context = saved; ${handler}; }
__attribute__((noipa)) void work(void) { for (unsigned long i = 0; i < ${boundaries / 5}; i++) sum += 3; }
int main(void) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO}, 0);
  work();
  for (unsigned long i = 0; i < ${tail}; i++) sum = sum * 3 + i;
  return handled != 1;
}`,
  );
  const program = compile('x86-64', 'glibc', ['-O2', '-static', source], path.join(folder, name));
  return { program, scenario: write(`${name}.sigstep`, `program "./${name}"\nsignal SIGUSR1 anywhere during work\n`) };
}

for (const architecture of ['arm64', 'x86-64']) {
  const nested = fs
    .readFileSync(`examples/fex/${architecture}/increment-edge.sigstep`, 'utf8')
    .replace('"lock.s"', JSON.stringify(path.resolve(`examples/fex/${architecture}/lock.s`)))
    .replace(/inside:\n([^]*?)fex_exit/, 'inside:\n    fex_enter\n$1fex_exit\n    fex_exit')
    .replaceAll('between work and inside', 'during work');
  const { time, memory } = check(write('nested.sigstep', nested));
  row(
    `Two signals in a nested fex region, ${architecture}`,
    `${seconds(time)}, ${megabytes(memory)}`,
    '2 s, 300 MB',
    time < 2 && memory < 300e6,
  );
}

const small = window(1000);
const ours = check(small.scenario).time;
const harness = ptraceHarness(folder);
const theirs = measureCommand(harness.path, harness.argumentsFor(small.program), 1).time;
row(
  '1,000 boundaries, against the ptrace harness',
  `${(theirs / ours).toFixed(1)} times (${seconds(ours)} against ${seconds(theirs)})`,
  '30 times',
  theirs / ours >= 30,
);

const medium = check(window(10_000).scenario);
const large = check(window(100_000).scenario, 1, 1);
const growth = large.time / medium.time;
row(
  '100,000 boundaries, against 10,000',
  `${growth.toFixed(1)} times as long (${seconds(large.time)}), ${megabytes(large.memory)}`,
  '15 times, 1 GB',
  growth <= 15 && large.memory < 1e9,
);

// Each handler remembers something of where it landed, and every run that differs then has a long tail.
const SHARED_SEARCHES = [
  {
    name: 'no landings merge',
    ...window(3000, 'handled++; seen = sum << 32 | context->uc_mcontext.gregs[REG_RIP]', 2_000_000),
  },
  { name: 'neighbours merge', ...window(15_000, 'handled++; seen = sum', 1_500_000) },
];
for (const { name, scenario } of SHARED_SEARCHES) {
  // A machine's speed drifts, so the runs take turns, and the round with the median ratio counts.
  const rounds = Array.from({ length: 3 }, () => ({
    one: check(scenario, 1, 1).time,
    two: check(scenario, 2, 1).time,
    apart: checkTwiceAtOnce(scenario),
  }));
  const [, { one, two, apart }] = rounds.sort((a, b) => a.one / a.two - b.one / b.two);
  const figure = `${(one / two).toFixed(2)} times (${seconds(two)} against ${seconds(one)})`;
  row(`Two workers against one, where ${name}`, figure, '1.6 times, from 10 s', one >= 10 && one / two >= 1.6);
  console.log(`  Two separate checks side by side get ${((2 * one) / apart).toFixed(2)} times as much done as one`);
}

for (const architecture of ['arm64', 'x86-64'] as const) {
  const hello = compile(
    architecture,
    'glibc',
    ['-O2', '-static', write('hello.c', '#include <stdio.h>\nint main(void) { puts("hello"); }')],
    path.join(folder, 'hello'),
  );
  const { time } = measureCommand(process.execPath, [SIGSTEP, 'exec', hello], 3);
  row(`Static glibc hello, ${architecture}`, seconds(time), '0.5 s', time < 0.5);

  const results = CASES.flatMap(({ name }) =>
    [false, true].map((fixed) => ({
      name,
      ...measureCommand(process.execPath, [SIGSTEP, 'check', buildCase(folder, name, architecture, '-O2', fixed)], 1),
    })),
  );
  const slowest = results.reduce((worst, each) => (each.time > worst.time ? each : worst));
  const memory = Math.max(...results.map((each) => each.memory));
  row(
    `The slowest C case, ${architecture} (${slowest.name})`,
    `${seconds(slowest.time)}, ${megabytes(memory)}`,
    '3 s, 500 MB',
    slowest.time < 3 && memory < 500e6,
  );
}

const all = measureCommand(process.execPath, [SIGSTEP, 'check', 'examples', '--workers', '2'], 1);
row(
  'All examples, on two workers',
  `${seconds(all.time)}, ${megabytes(all.memory)}`,
  '60 s, 1 GB',
  all.time < 60 && all.memory < 1e9,
);

/** Instructions a second over the search's own passes, which leaves out loading and the replay for the report. */
async function searchSpeed(file: string): Promise<number> {
  const files = nodeFiles();
  const scenario = loadFile(file, files);
  const searcher = new LocalSearcher(scenario, files);
  const machine = searcher['machine'];
  const step = machine.step.bind(machine);
  let steps = 0;
  machine.step = (budget, breakpoints) => {
    const before = machine.steps;
    const kind = step(budget, breakpoints);
    steps += machine.steps - before;
    return kind;
  };
  const start = performance.now();
  await searchAll(scenario, files, searcher, false, new Supervision({}));
  return (1000 * steps) / (performance.now() - start);
}

/** What the first thread does about the second, before and after its work. */
const SECOND_THREADS = {
  blocked: ['START; while (!started) sched_yield()', 'sem_post(&go); JOIN'],
  runnable: ['sem_post(&go); START', 'JOIN'],
  joined: ['sem_post(&go); START; JOIN', ''],
};

async function measureSecondThreads(): Promise<void> {
  for (const [state, [before, after]] of Object.entries(SECOND_THREADS)) {
    const source = write(
      `${state}.c`,
      `#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#define START pthread_create(&thread, 0, second, 0)
#define JOIN pthread_join(thread, 0)
static pthread_t thread;
static sem_t go;
static volatile int started;
static unsigned table[4096];
static void *second(void *unused) { started = 1; sem_wait(&go); return 0; }
__attribute__((noipa)) unsigned mix(unsigned *at, unsigned seed) { return *at = *at * 31 + seed; }
__attribute__((noipa)) void work(void) {
  for (unsigned i = 0, seed = 1; i < 2000000; i++) seed += mix(&table[i % 4096], seed) + table[seed % 4096];
}
int main(void) { sem_init(&go, 0, 0); ${before}; work(); ${after}; }`,
    );
    compile('x86-64', 'glibc', ['-O2', '-static', '-pthread', source], path.join(folder, state));
    const file = write(`${state}.sigstep`, `program "./${state}"\n`);
    const speed = await searchSpeed(file);
    const figure = `${(speed / 1e6).toFixed(0)} million instructions a second`;
    row(`Array and call work under check, second thread ${state}`, figure, '170 million', speed >= 170e6);
  }
}

void measureSecondThreads();
