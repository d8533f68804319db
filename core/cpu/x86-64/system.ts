import type { Lifter, Lifters } from './builder';
import { CPUID } from './cpuid';
import { general } from './instruction';
import { rflags } from './integer/flags';
import { R11, RAX, RBX, RCX, RDX, TIME_STAMP } from './slots';

/** Hints, fences, and what does nothing while control-flow enforcement is off. */
// prettier-ignore
const NO_EFFECT = [
  'nop', 'reservednop', 'pause', 'endbr32', 'endbr64', 'rdsspd', 'rdsspq', 'cldemote', 'lfence', 'mfence', 'sfence',
  'prefetch', 'prefetchnta', 'prefetcht0', 'prefetcht1', 'prefetcht2', 'prefetchw', 'prefetchwt1', 'prefetchit0',
  'prefetchit1',
];

const nothing: Lifter = () => {};
const undefinedInstruction: Lifter = (b) => b.raise('undefined');

export const SYSTEM: Lifters = {
  ...Object.fromEntries(NO_EFFECT.map((mnemonic) => [mnemonic, nothing])),
  ud0: undefinedInstruction,
  ud1: undefinedInstruction,
  ud2: undefinedInstruction,
  int3: (b) => b.raise('breakpoint-after'),
  int(b) {
    // Linux opens three gates to user code: the breakpoint, the overflow trap and the 32-bit system call.
    if (b.immediate === 3n) b.raise('breakpoint-after');
    else b.raise(b.immediate === 4n || b.immediate === 0x80n ? 'unimplemented' : 'protection');
  },
  syscall(b) {
    b.set(RCX, BigInt(b.nextAddress));
    b.set(R11, rflags(b));
    b.raise('system-call');
  },
  cpuid(b) {
    const answer = b.call(CPUID, [b.read(general(RAX, 32)), b.read(general(RCX, 32))], 4);
    [RAX, RBX, RCX, RDX].forEach((slot, index) => b.set(slot, answer[index]));
  },
  rdtsc(b) {
    const now = b.readClock(TIME_STAMP);
    b.set(RAX, b.zeroExtend(now, 32));
    b.set(RDX, b.shiftRight(now, 32n));
  },
  clflush: (b) => b.load(b.addressOf(0), 1),
};
