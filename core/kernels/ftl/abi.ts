import { LAST_SIGNAL, posixSignalNames, Signal } from '../common/posix-signals';
import { setOf } from '../common/signal-set';
import type { SignalNames } from '../kernel';
import { SA, SIG, SS } from '../linux/abi/constants';
import { ERRNO } from '../linux/abi/errno';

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
