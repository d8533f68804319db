import { bounded, onX86, TWO_THREADS } from './support';

export const lostUpdate = (instruction) =>
  onX86(`main:\n ${instruction}\n ret\nother:\n ${instruction}\n ret`, TWO_THREADS, 'expect u64[&first] == 2');

/** `main` takes the end of its wait for `other`'s word, unless `again` makes it look. */
export const futexWaiter = (again = '') =>
  bounded(
    `main: futex FUTEX_WAIT, first, 0\n ${again}\nwoken: ret
     other: set first, 1\n futex FUTEX_WAKE, first, 1\n ret`,
    TWO_THREADS,
    'assert u64[&first] == 1 at woken',
  );

export const exclusiveStore = (again = '') =>
  bounded(`main: adr x1, first\n ldxr x0, [x1]\n stxr w2, x1, [x1]\n ${again}\n ret`, 'expect u64[&first] != 0');

/** Only the sleep puts `other`'s store before `main`'s look. */
export const sleeper = (nanoseconds, ...statements) =>
  bounded(
    `main: nap ${nanoseconds}\nawake: ret\nother: set first, 1\n ret`,
    TWO_THREADS,
    'assert u64[&first] == 1 at awake',
    ...statements,
  );

/** The handler of a 10 µs timer takes 20 µs, and then does `more`. */
export const slowHandler = (more = '') =>
  bounded(
    `main: catch SIGALRM, tick\n ring_in 10, 10\n mov x20, #100\n1: mrs x0, cntvct_el0\n subs x20, x20, #1\n b.ne 1b\n leave 0
     tick: mrs x4, cntvct_el0\n ldr x5, =20000\n add x4, x4, x5\n2: mrs x5, cntvct_el0\n cmp x5, x4\n b.lo 2b\n ${more}\n ret`,
  );

/** A child that is told of a signal by a flag, and looks at that before it sleeps. */
export const CHILD_LOSES_WAKE_UP = bounded(
  `main: catch SIGUSR1, note\n fork_to child\n leave 0
   child: bl work\n leave 0
   work: load x0, first\n cbnz x0, 1f\n sleep_for_ever\n1: ret
   note: set first, 1\n ret`,
  'signal SIGUSR1 anywhere during work',
);

/** For each kind of choice, a scenario that fails only by it, with its item in a schedule and its sentence in a story. */
export const CHOICES = [
  {
    name: 'a split instruction',
    text: lostUpdate('incq first(%rip)'),
    kind: 'assertion',
    item: /^v2:.*split=\w+:1@/,
    event: 'split-access',
    story:
      /in the middle of the instruction at .*loaded 8 bytes at 0x\w+, and has yet to store\n\w+ is preempted there/,
  },
  {
    name: 'a spurious wake',
    text: futexWaiter(),
    kind: 'assertion',
    item: /^v2:.*wake=main@/,
    event: 'spurious-wake',
    story: /main's futex wait ends for no reason/,
  },
  {
    name: 'a failed exclusive store',
    text: exclusiveStore(),
    kind: 'assertion',
    item: /^v1:switch=main@main\/main\+8\/stxr$/,
    event: 'spurious-failure',
    story: /main loses its exclusive reservation before main\+8/,
  },
  {
    name: 'yields that run nobody',
    text: bounded(
      `main: mov x20, #100\n1: load x0, first\n cbnz x0, done\n sys sched_yield\n subs x20, x20, #1\n b.ne 1b\ndone: ret
       other: set first, 1\n ret`,
      TWO_THREADS,
      'assert u64[&first] == 1 at done',
    ),
    kind: 'assertion',
    item: /^v2:.*stay/,
    event: 'futile-yield',
    story: /yield/,
  },
  {
    name: 'an early timeout',
    text: sleeper(1_000_000),
    kind: 'assertion',
    item: /^v1:.*timer=/,
    event: 'early-timeout',
    story: /main's wait at .* times out: 1 ms pass while other gets no further/,
  },
  {
    name: 'a signal for the second of two threads',
    text: bounded(
      `main: catch SIGUSR1, handler\n futex FUTEX_WAIT, second, 0\n ret
       other: mov x19, #7\n mov x19, #0\n set second, 1\n futex FUTEX_WAKE, second, 1\n ret\nhandler: ret`,
      TWO_THREADS,
      'signal SIGUSR1 anywhere',
      'assert $x19 != 7 at handler',
    ),
    kind: 'assertion',
    item: /^v2:.*SIGUSR1:other@/,
    event: 'arrived',
    story: /SIGUSR1 lands on other before other\+4/,
  },
  {
    name: 'starvation',
    text: slowHandler(),
    kind: 'livelock',
    item: /^v2:.*starved@/,
    event: 'delivered',
    story: /main takes SIGALRM/,
  },
  {
    name: "a child's deadlock",
    text: CHILD_LOSES_WAKE_UP,
    kind: 'deadlock',
    item: /^v2:.*,deadlock$/,
    event: 'arrived',
    story: /SIGUSR1 lands on thread2 before work\+4/,
  },
];
