import type { Address } from '../../support/architecture';
import type { FrameFormat } from './abi/frame-format';
import type { SystemCalls } from './calls/call';

/** What Linux does differently on one architecture. */
export interface LinuxPort {
  /** As `uname` gives it. */
  readonly machineName: string;
  /** Debian's package of glibc for running its programs elsewhere. */
  readonly crossPackage: string;
  /** `AT_HWCAP` and `AT_HWCAP2`. */
  readonly capabilities: readonly [number | bigint, number | bigint];

  readonly callNumbers: ReadonlyMap<string, number>;
  /** The calls and the constants that it alone has. */
  readonly ownCalls?: SystemCalls;
  readonly ownConstants?: Readonly<Record<string, number>>;
  /** The open flags whose bits differ. */
  readonly openFlags: Readonly<Record<'DIRECT' | 'LARGEFILE' | 'DIRECTORY' | 'NOFOLLOW', number>>;
  /** The size of `struct stat`, and the offsets in it that differ. */
  readonly statLayout: Readonly<Record<'size' | 'links' | 'mode' | 'user' | 'device', number>>;
  /** The data is the last eight bytes of `struct epoll_event`. */
  readonly epollEventSize: number;
  /** `clone` takes the thread pointer before the child's id. */
  readonly clonesBackwards: boolean;
  /** `clone` refuses a thread pointer outside user space. */
  readonly checksThreadPointer: boolean;

  /** Where user space ends. */
  readonly userTop: Address;
  /** `mmap` heeds `MAP_32BIT`. */
  readonly hasLowMappings: boolean;

  readonly frames: FrameFormat;
  /** `MINSIGSTKSZ` and `SIGSTKSZ`. */
  readonly minSignalStack: number;
  readonly signalStack: number;
  /** A restorer sets the call's number and makes the call, within this many bytes. */
  readonly restorerSize: number;
  /** The code that a handler with no `SA_RESTORER` returns to. Where there is none, that flag is required. */
  readonly trampoline?: { readonly code: Uint8Array; readonly entry: number };
  /** A frame that would run off the alternate stack is refused, and not written below it. */
  readonly checksAlternateStackRoom: boolean;
  /** How much more of a stack a frame takes on today's processors, which have more registers than the model. */
  readonly newerFrameExcess: number;
  /** `rt_sigreturn` restores the alternate stack before the registers, so the handler's stack pointer says if it is in use. */
  readonly restoresAlternateStackFirst: boolean;
}
