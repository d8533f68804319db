import { ARCHITECTURES } from '../core/architectures';
import type { BUILT_IN_EVENTS, FailureKind } from '../core/scenario/scenario';

/** The words of the language, in Markdown, for hovers and completion. */
export interface GlossaryEntry {
  readonly usage?: string;
  readonly meaning: string;
}

function glossary(
  entries: Record<string, string | [usage: string, meaning: string]>,
): ReadonlyMap<string, GlossaryEntry> {
  const entryOf = (entry: string | [string, string]): GlossaryEntry =>
    typeof entry === 'string' ? { meaning: entry } : { usage: entry[0], meaning: entry[1] };
  return new Map(Object.entries(entries).map(([word, entry]) => [word, entryOf(entry)]));
}

const STATEMENTS = glossary({
  title: ['title "TEXT"', 'Names the scenario in reports.'],
  arch: [`arch ${ARCHITECTURES.join(' | ')}`, 'The processor. A `program` tells its own.'],
  kernel: [
    'kernel NAME [OPTION …]',
    'The kernel that the code runs on. It is `linux` unless this line or a library says otherwise.',
  ],
  use: [
    'use LIBRARY | "PATH"',
    'Takes in the code and statements of a shipped library or another scenario file, once.',
  ],
  asm: [
    'asm { … } | asm "PATH"',
    'GNU assembly. Each block or file starts in `.text`, and all share their symbols and macros.',
  ],
  program: [
    'program "PATH" ["ARGUMENT" …]',
    'Runs a Linux ELF executable. Its threads are `main`, `thread2`, `thread3` and so on.',
  ],
  sysroot: ['sysroot "PATH"', "The folder that holds a dynamic program's loader and libraries."],
  thread: [
    'thread NAME at SYMBOL',
    'Starts a thread with its own stack, as if calling a C function. Without any, `main` starts at `main`.',
  ],
  signal: [
    'signal SIG [to THREAD | to process] [value N] WHEN',
    'Sends one signal, once. WHEN starts with `at`, `after`, `when` or `anywhere`.',
  ],
  watch: [
    'watch NAME = EXPR [as FORMAT]',
    'Names a value that is read for each thread. The debugger shows it, and expressions can use it.',
  ],
  event: [
    'event NAME at LOCATION [signal EXPR]',
    'Records an event each time that a thread is about to execute the location.',
  ],
  region: [
    'region ENTER EXIT',
    'Two macros or routines that must pair up. A path on which they do not gets a warning.',
  ],
  assert: [
    'assert EXPR at LOCATION',
    'Fails the run if the expression is 0 when any thread is about to execute the location.',
  ],
  always: [
    'always EXPR',
    'Fails the run if the expression is 0 at any boundary of any thread where its watches can be read.',
  ],
  expect: ['expect EXPR | exit N | killed SIG | order EVENT, … | failure KIND', 'What must be true when the run ends.'],
  allow: [
    'allow exit [N, …] | killed SIG, … | idle | crash in FUNCTION | missing NAME | missing "PATH"',
    'Says that something is no failure, and no gap in the check. A pass lists what was allowed and did happen.',
  ],
  limit: [
    'limit steps | states | preemptions | timers | laps N | stall N ms',
    'Sets a budget of the check, or a bound on its schedules.',
  ],
});

/** Keyed by the word, or by the statement's keyword and the word where that makes a difference. */
const WORDS = glossary({
  at: [
    'at SYMBOL[+BYTES] | "FILE":LINE',
    'The moment before a thread executes this instruction, or any copy of this function or line.',
  ],
  to: [
    'to THREAD | to process',
    'Who gets the signal. Without `to`, it goes to the first thread that meets the condition.',
  ],
  process: 'The signal goes to the whole process, and the kernel picks the thread.',
  value: ['value N', 'Queues the signal with this number in its `siginfo`, as `sigqueue` does.'],
  hit: ['hit N', 'Only the Nth time that the location is reached, or the Nth call or passage of a window.'],
  after: ['after N steps', 'Sends the signal once the thread has executed this many instructions.'],
  when: ['when blocked | EXPR', 'Sends the signal at the first boundary where this is so.'],
  'signal blocked': 'The thread is waiting in a blocking call.',
  anywhere: [
    'anywhere [(during FUNCTION | between A and B) [hit N]]',
    'A check tries the signal at every boundary of the window. Alone, it covers every thread, from when the program has a handler for the signal or waits for it.',
  ],
  during: [
    'anywhere during FUNCTION [hit N]',
    'The window is every call of the function, with all that it calls, in every thread. Inlined copies and clones count.',
  ],
  between: ['anywhere between A and B [hit N]', 'The window is every passage from before A to before B.'],
  as: ['as decimal | hex | signal | signals | page | siginfo[COUNT]', 'How the debugger shows the watch.'],
  'event signal': ['signal EXPR', 'The number of the signal that the event is about.'],
  'expect exit': ['expect exit N', 'The first process must exit with this status, which is then no failure.'],
  killed: ['expect killed SIG', 'This signal must end the first process, which is then no failure.'],
  order: ['expect order EVENT[(SIG)], …', 'These events must happen in this order. Others may come between them.'],
  failure: ['expect failure KIND', 'The scenario shows a bug, and passes only if some schedule fails in this way.'],
  'limit steps': 'The most steps in one schedule. Running out makes the verdict `incomplete`.',
  states: 'The most states in a check. Running out makes the verdict `incomplete`.',
  preemptions: 'The most forced thread switches in one schedule.',
  timers: 'The most timers that expire early in one schedule.',
  stall: [
    'limit stall N ms | s',
    'The longest that a runnable thread is kept waiting, and so how early a sleep or a timeout may end. The default is 100 ms.',
  ],
  ms: 'Milliseconds.',
  s: 'Seconds.',
  laps: ['limit laps N', 'The laps of a counting wait at which others may cut in. The default is 8.'],
  'allow exit': ['allow exit [N, …]', 'The first process may exit with any status, or with these.'],
  'allow killed': ['allow killed SIG, …', 'These signals may end the first process.'],
  idle: [
    'allow idle',
    "The program may wait for ever, if it also does after it has taken the same signal at rest. A server's main loop does.",
  ],
  'allow crash': ['allow crash in FUNCTION', 'A crash with this function on the stack is no failure.'],
  in: ['in FUNCTION', 'The function, or an inlined copy or a clone of it, is on the stack.'],
  missing: [
    'allow missing NAME | "PATH"',
    'This system call may fail as on a kernel without it, or this file may be absent, and the check is still complete.',
  ],
  decimal: 'Shows the number as it is.',
  hex: 'Shows the number in hexadecimal.',
  'watch signal': 'Shows the name of the signal with this number.',
  signals: 'Shows a set of bits as the signals in it.',
  page: 'Shows an address with the permissions of its page.',
  siginfo: ['siginfo[COUNT]', 'Shows COUNT `siginfo` records at this address. In an expression, the watch is COUNT.'],
});

const FAILURES = glossary({
  assertion: 'An `assert`, `always` or `expect` is false.',
  deadlock: 'No thread can run, and nothing can wake one.',
  livelock: 'The run comes back to the same state for ever, though every runnable thread gets its turn.',
  crash: 'A signal ends the first process, as `abort()` does.',
  exit: 'The first process exits with a status other than 0.',
} satisfies Record<FailureKind, string>);

const FUNCTIONS = glossary({
  count: ['count(EVENT[, SIG])', 'How often the event has happened so far, in all threads.'],
  pending: ['pending(SIG)', '1 if the signal waits in the kernel for this thread, else 0.'],
  blocked: ['blocked(SIG)', '1 if this thread has the signal masked, else 0.'],
  writable: ['writable(ADDRESS)', '1 if a store to this address would not fault, else 0.'],
});

export const EVENTS = glossary({
  arrived: 'A signal is sent, by the scenario or by the program. A fault is not an arrival.',
  masked: 'A signal stays pending in the kernel.',
  merged: 'A signal joins one that is already pending.',
  dropped: 'A signal is discarded.',
  delivered: 'The kernel enters a handler.',
  returned: 'A handler returns to the kernel.',
  interrupted: 'A blocking call is cut short or restarted.',
  deferred_fault: "An instruction faults inside the thread's `fault_page`.",
  fault: 'An instruction faults anywhere else than in the `fault_page`.',
} satisfies Record<(typeof BUILT_IN_EVENTS)[number], string>);

/** A fixed word of the language. `statement` is the keyword of its line, unless it is that keyword. */
const KEYWORDS = new Set([...STATEMENTS.keys(), ...WORDS.keys(), 'and', 'step'].flatMap((key) => key.split(' ')));

export function isKeyword(word: string): boolean {
  return KEYWORDS.has(word.toLowerCase());
}

export function explain(word: string, role: string, statement: string | undefined): GlossaryEntry | undefined {
  if (statement === undefined) return STATEMENTS.get(word);
  if (role === 'choice' && statement === 'expect') return FAILURES.get(word);
  if (role !== 'function') return WORDS.get(`${statement} ${word}`) ?? WORDS.get(word);
  const meaning = `Reads ${word.startsWith('i') ? 'a signed' : 'an unsigned'} ${word.slice(1)}-bit integer from memory.`;
  return FUNCTIONS.get(word) ?? { usage: `${word}[ADDRESS]`, meaning };
}
