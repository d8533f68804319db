import { Signal } from '../../common/posix-signals';
import { BUS, CLD, FPE, ILL, SEGV, SI, TRAP } from './constants';
import { Struct } from './struct';

export const SIGINFO_SIZE = 128;
/** What the kernel keeps of a `siginfo_t`. The rest reads as zeros. */
export const KERNEL_SIGINFO_SIZE = 48;
const UNION_OFFSET = 16;

/** The one user that all guest processes belong to. */
export const USER_ID = 1000;

/** Frozen. */
export interface SignalInfo {
  readonly signal: number;
  readonly code: number;
  readonly errno: number;
  /** The union as 64-bit words, whose meaning follows from the signal and the code. */
  readonly words: readonly bigint[];
  /** The POSIX timer that queued it. A guest can forge `SI_TIMER`, but not this. */
  readonly timer?: number;
  /** Its timer has since been set again or deleted. It counts as pending, and is dropped as it is taken. */
  readonly withdrawn?: boolean;
}

export function signalInfo(signal: number, code: number, ...words: bigint[]): SignalInfo {
  return Object.freeze({ signal, code, errno: 0, words: words.map((word) => BigInt.asUintN(64, word)) });
}

/** Two `int` fields that share a word. */
export function intPair(first: number, second: number): bigint {
  return BigInt(first >>> 0) | (BigInt(second >>> 0) << 32n);
}

/** `value` is `si_value`, or a child's `si_status`. */
export function infoFromProcess(signal: number, code: number, pid: number, value = 0n): SignalInfo {
  return signalInfo(signal, code, intPair(pid, USER_ID), value);
}

export function infoFromTimer(signal: number, timer: number, overrun: number, value: bigint): SignalInfo {
  return Object.freeze({ ...signalInfo(signal, SI.TIMER, intPair(timer, overrun), value), timer });
}

export function encodeInfo({ signal, errno, code, words }: SignalInfo): Struct {
  const struct = new Struct(SIGINFO_SIZE).setInt(0, signal).setInt(4, errno).setInt(8, code);
  return struct.setBytes(UNION_OFFSET, Struct.ofLongs(words).bytes);
}

export function decodeInfo(signal: number, struct: Struct): SignalInfo {
  const words = [0, 8, 16, 24].map((offset) => struct.unsignedLong(UNION_OFFSET + offset));
  return Object.freeze({ signal, code: struct.int(8), errno: struct.int(4), words });
}

const OWN_CODES = new Map<number, readonly [prefix: string, codes: Record<string, number>]>([
  [Signal.SIGSEGV, ['SEGV', SEGV]],
  [Signal.SIGBUS, ['BUS', BUS]],
  [Signal.SIGILL, ['ILL', ILL]],
  [Signal.SIGFPE, ['FPE', FPE]],
  [Signal.SIGTRAP, ['TRAP', TRAP]],
  [Signal.SIGCHLD, ['CLD', CLD]],
]);

type Layout = 'sender' | 'queued' | 'timer' | 'fault' | 'child' | 'poll' | 'call';

const LAST_POLL_CODE = 6;
/** The signals that have codes of their own, from 1 up. Any other signal may carry those of `SIGPOLL`. */
const OWN_LAYOUTS = new Map<number, readonly [layout: Layout, lastCode: number]>([
  [Signal.SIGILL, ['fault', 11]],
  [Signal.SIGFPE, ['fault', 15]],
  [Signal.SIGSEGV, ['fault', 10]],
  [Signal.SIGBUS, ['fault', 5]],
  [Signal.SIGTRAP, ['fault', 6]],
  [Signal.SIGCHLD, ['child', 6]],
  [Signal.SIGSYS, ['call', 2]],
]);

/** The member of the union that is in use. */
export function layoutOf({ signal, code }: SignalInfo): Layout {
  if (code < 0) return code === SI.TIMER ? 'timer' : code === SI.SIGIO ? 'poll' : 'queued';
  if (code === SI.USER) return 'sender';
  const own = OWN_LAYOUTS.get(signal);
  if (own && code <= own[1]) return own[0];
  return code <= LAST_POLL_CODE ? 'poll' : 'sender';
}

/** Linux can tell that the code's fields fit in what it keeps. */
export function hasKnownCode({ signal, code }: SignalInfo): boolean {
  if (code === SI.KERNEL || code === SI.ASYNCNL) return true;
  return code >= SI.DETHREAD && code <= (OWN_LAYOUTS.get(signal)?.[1] ?? LAST_POLL_CODE);
}

/** Such as `SEGV_ACCERR`. */
export function codeName({ signal, code }: SignalInfo): string {
  const [prefix, codes] = (code > 0 && code < SI.KERNEL && OWN_CODES.get(signal)) || ['SI', SI];
  const name = Object.entries(codes).find(([, value]) => value === code)?.[0];
  return name ? `${prefix}_${name}` : `code ${code}`;
}

/** For a signal that a process sent. */
export function senderOf({ words }: SignalInfo): number {
  return Number(BigInt.asIntN(32, words[0]));
}
