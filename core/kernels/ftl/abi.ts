import type { Architecture } from '../../support/architecture';
import { LAST_SIGNAL, Signal, posixSignalNames } from '../common/posix-signals';
import { setOf } from '../common/signal-set';
import type { SignalNames } from '../kernel';
import { SA, SIG, SS } from '../linux/abi/constants';
import { ERRNO } from '../linux/abi/errno';
import { SYSTEM_CALL_NUMBERS } from '../linux/abi/system-call-numbers';

/* FTL OS has Linux's numbers and structures, and implements some of them. */
export { ERRNO, SA, SIG, SS };

/** The lower half of a mask is for standard signals, and the upper half for real-time ones. */
export const FIRST_REAL_TIME = 33;
export const UNBLOCKABLE = setOf(Signal.SIGKILL, Signal.SIGSTOP);

/** The first thread's id is the process's, and later ones count on from it. */
export const PID = 100;

const NUMBERING = posixSignalNames(FIRST_REAL_TIME);

export const SIGNAL_NAMES: SignalNames = {
  ...NUMBERING,
  all: NUMBERING.all.map((signal) => ({
    ...signal,
    meaning: signal.number === FIRST_REAL_TIME - 1 ? 'A standard signal that has no name' : signal.meaning,
    defaultAction: 'ends the process',
  })),
};

export function isSignal(number: number): boolean {
  return number >= 1 && number <= LAST_SIGNAL;
}

const callNames = new Map<Architecture, ReadonlyMap<bigint, string>>();

/** Linux's name for the call, whether or not the model has it. */
export function callName(architecture: Architecture, number: bigint): string | undefined {
  if (!callNames.has(architecture)) {
    const names = Array.from(SYSTEM_CALL_NUMBERS[architecture], ([name, each]) => [BigInt(each), name] as const);
    callNames.set(architecture, new Map(names));
  }
  return callNames.get(architecture)!.get(number);
}
