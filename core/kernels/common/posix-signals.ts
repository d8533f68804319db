import type { Trap } from '../../cpu/processor';
import type { SignalDescription, SignalNames } from '../kernel';

export type DefaultAction = 'terminate' | 'core' | 'ignore' | 'stop' | 'continue';

/** In the order of Linux's numbers, from 1, which other POSIX-like kernels have taken over. */
const STANDARD_SIGNALS = [
  ['SIGHUP', 'terminate', 'The terminal hung up, or its controlling process ended'],
  ['SIGINT', 'terminate', 'Interrupt from the keyboard'],
  ['SIGQUIT', 'core', 'Quit from the keyboard'],
  ['SIGILL', 'core', 'Illegal instruction'],
  ['SIGTRAP', 'core', 'Breakpoint or trace trap'],
  ['SIGABRT', 'core', 'Abort, as from abort()'],
  ['SIGBUS', 'core', 'Bus error: a misaligned access, or memory with nothing behind it'],
  ['SIGFPE', 'core', 'Arithmetic error, such as division by zero'],
  ['SIGKILL', 'terminate', 'Kill; it cannot be caught, blocked or ignored'],
  ['SIGUSR1', 'terminate', 'The first signal left to applications'],
  ['SIGSEGV', 'core', 'An access to unmapped or protected memory'],
  ['SIGUSR2', 'terminate', 'The second signal left to applications'],
  ['SIGPIPE', 'terminate', 'A write to a pipe that has no reader'],
  ['SIGALRM', 'terminate', 'A real-time timer expired, as from alarm()'],
  ['SIGTERM', 'terminate', 'A request to end'],
  ['SIGSTKFLT', 'terminate', 'Coprocessor stack fault; unused'],
  ['SIGCHLD', 'ignore', 'A child ended, stopped or continued'],
  ['SIGCONT', 'continue', 'Continue, if stopped'],
  ['SIGSTOP', 'stop', 'Stop; it cannot be caught, blocked or ignored'],
  ['SIGTSTP', 'stop', 'Stop from the keyboard'],
  ['SIGTTIN', 'stop', 'A background process read from its terminal'],
  ['SIGTTOU', 'stop', 'A background process wrote to its terminal'],
  ['SIGURG', 'ignore', 'Urgent data on a socket'],
  ['SIGXCPU', 'core', 'The limit on processor time was passed'],
  ['SIGXFSZ', 'core', 'The limit on file size was passed'],
  ['SIGVTALRM', 'terminate', 'A timer of user processor time expired'],
  ['SIGPROF', 'terminate', 'A profiling timer expired'],
  ['SIGWINCH', 'ignore', 'The terminal changed size'],
  ['SIGIO', 'terminate', 'Input or output is possible'],
  ['SIGPWR', 'terminate', 'Power failure'],
  ['SIGSYS', 'core', 'Bad system call'],
] as const satisfies readonly (readonly [string, DefaultAction, string])[];

export const Signal = Object.fromEntries(STANDARD_SIGNALS.map(([name], index) => [name, index + 1])) as Readonly<
  Record<(typeof STANDARD_SIGNALS)[number][0], number>
>;

export const LAST_STANDARD_SIGNAL = STANDARD_SIGNALS.length;
export const LAST_SIGNAL = 64;

export const FAULT_SIGNALS: Partial<Record<Trap['kind'], number>> = {
  'page-fault': Signal.SIGSEGV,
  protection: Signal.SIGSEGV,
  alignment: Signal.SIGBUS,
  breakpoint: Signal.SIGTRAP,
  'breakpoint-after': Signal.SIGTRAP,
  undefined: Signal.SIGILL,
  divide: Signal.SIGFPE,
  'floating-point': Signal.SIGFPE,
};

const ALIASES = { SIGIOT: Signal.SIGABRT, SIGCLD: Signal.SIGCHLD, SIGPOLL: Signal.SIGIO };

const ACTION_PHRASES: Record<DefaultAction, string> = {
  terminate: 'ends the process',
  core: 'ends the process with a core dump',
  ignore: 'is ignored',
  stop: 'stops the process',
  continue: 'continues the process',
};

export function defaultActionOf(signal: number): DefaultAction {
  return STANDARD_SIGNALS[signal - 1]?.[1] ?? 'terminate';
}

export function isCatchable(signal: number): boolean {
  return signal !== Signal.SIGKILL && signal !== Signal.SIGSTOP;
}

/** Every name that stands for a signal's number on its own. */
export function posixSignalConstants(firstRealTime: number): Map<string, number> {
  return new Map(Object.entries({ ...Signal, ...ALIASES, SIGRTMIN: firstRealTime, SIGRTMAX: LAST_SIGNAL }));
}

/** The signals between the standard ones and `firstRealTime` are the C library's, and go by names like `SIG32`. */
export function posixSignalNames(firstRealTime: number): SignalNames {
  const constants = posixSignalConstants(firstRealTime);

  function name(signal: number): string {
    if (signal >= 1 && signal <= LAST_STANDARD_SIGNAL) return STANDARD_SIGNALS[signal - 1][0];
    if (signal < firstRealTime || signal > LAST_SIGNAL) return `SIG${signal}`;
    return signal === firstRealTime ? 'SIGRTMIN' : `SIGRTMIN+${signal - firstRealTime}`;
  }

  function parse(text: string): number | undefined {
    const word = text.toUpperCase().replace(/\s/g, '');
    const within = (signal: number, first: number): number | undefined =>
      signal >= first && signal <= LAST_SIGNAL ? signal : undefined;
    const relative = /^(SIGRTMIN|SIGRTMAX)([+-]\d+)$/.exec(word);
    if (relative) return within(constants.get(relative[1])! + Number(relative[2]), firstRealTime);
    const numbered = /^(?:SIG)?(\d+)$/.exec(word);
    return numbered ? within(Number(numbered[1]), 1) : constants.get(word);
  }

  function describe(number: number): SignalDescription {
    const realTime = `Real-time signal ${number}${number < firstRealTime ? ', kept by the C library' : ''}`;
    return {
      number,
      name: name(number),
      meaning: STANDARD_SIGNALS[number - 1]?.[2] ?? `${realTime}; each one sent is queued`,
      defaultAction: ACTION_PHRASES[defaultActionOf(number)],
      catchable: isCatchable(number),
    };
  }

  return { all: Array.from({ length: LAST_SIGNAL }, (_, index) => describe(index + 1)), parse, name };
}
