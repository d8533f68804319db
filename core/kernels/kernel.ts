import type { Trap } from '../cpu/processor';
import type { Registers } from '../cpu/registers';
import type { Image } from '../image/image';
import type { Address, AddressRange } from '../support/architecture';
import type { Inspection } from '../support/inspection';
import type { KernelEvent, KernelHost, Thread } from './kernel-host';
import type { KernelPorts } from './ports';

/** A kernel as the language knows it, before anything runs. */
export interface KernelModel {
  readonly name: string;
  readonly summary: string;
  /** The words that may follow its name on the `kernel` line, each with its meaning. */
  readonly options: Readonly<Record<string, string>>;
  /**
   * User code alone can change what this kernel does about signals, or return from a handler. The machine then asks
   * `activity` and `isPreparedFor` after every instruction, and not just after the kernel has run.
   */
  readonly signalsInUserMode: boolean;
  readonly runsPrograms: boolean;
  /** The constants of the system calls that never come back, for the linter. By default they are Linux's. */
  readonly finalCalls?: readonly string[];
  /** Which of `deferred` and `handled` it records itself. Otherwise they need an `event` line. */
  readonly events?: readonly KernelEvent[];
  /** State of its own that expressions can name. `Kernel.variable` gives the values. */
  readonly variables?: ReadonlyMap<string, KernelVariable>;
  /** A program's C library can move the real-time signals. */
  signalNames(program?: Program): SignalNames;
  /** Undefined for an architecture that has no port of this kernel. */
  on(ports: KernelPorts): PortedKernel | undefined;
}

/** A kernel on one architecture. */
export interface PortedKernel {
  /** Predefined in assembly and in expressions, signals included. */
  readonly constants: ReadonlyMap<string, bigint>;
  boot(host: KernelHost, options: readonly string[]): Kernel;
}

/** Like a watch, for what no guest memory holds. */
export interface KernelVariable {
  readonly meaning: string;
  /** In decimal, if this is absent. */
  readonly format?: (value: bigint) => string;
}

export interface SignalDescription {
  readonly number: number;
  readonly name: string;
  readonly meaning: string;
  readonly defaultAction: string;
  readonly catchable: boolean;
}

export interface SignalNames {
  readonly all: readonly SignalDescription[];
  /** Takes any letter case, aliases, and `SIGRTMIN+N`. */
  parse(name: string): number | undefined;
  name(signal: number): string;
}

export interface Program {
  readonly image: Image;
  /** Not counting the program's own name. */
  readonly arguments: readonly string[];
  readonly environment: readonly string[];
  readonly sysroot: string;
  /** The host's folder that it would be run from. */
  readonly folder?: string;
  /** The loader and libraries that it names, for checking symbols before they are loaded. */
  readonly libraries: readonly Image[];
}

/**
 * `user`: the thread's next step is the instruction at its PC. `kernel`: it is `Kernel.step`, as when a signal is about
 * to be delivered or a sleeper has been woken. `blocked`: it has no step until something wakes it.
 */
export type Activity = 'user' | 'kernel' | 'blocked';

/** A signal from outside the guest. */
export interface SignalRequest {
  readonly signal: number;
  readonly thread: Thread;
  /** It goes to the thread's whole process. */
  readonly toProcess: boolean;
  readonly value?: bigint;
}

/** The nanoseconds that it takes to read the processor's counter. */
export const COUNTER_READING_TIME = 1000n;

export interface Timer {
  /** Letters, digits, dots and dashes; unique among those armed. Schedule strings hold it. */
  readonly name: string;
  /** Virtual nanoseconds left. */
  readonly remaining: bigint;
  /** Otherwise it ends a sleep. */
  readonly sendsSignal: boolean;
  /** Its signal is caught or waited for, so it may pass early however far off it is. */
  readonly isCaught?: boolean;
  /** The id of the thread whose sleep it ends. */
  readonly sleeper?: number;
}

/**
 * A running kernel. All that it remembers is in `state`, which the machine copies, hashes and replaces between calls.
 * Keep statistics and serial numbers out of it: states that behave alike should be equal.
 */
export interface Kernel {
  /** Plain data, as `plain-data.ts` defines it. */
  state: unknown;

  /* These change the state. */

  /** Takes on a thread of an assembly scenario. The machine has mapped its code and stack and set its registers. */
  adopt(thread: Thread): void;
  /** Creates the first process and thread. Present if the model `runsPrograms`. */
  load?(program: Program): void;
  /** The thread made a system call or faulted; the machine has recorded the fault. Enter no handler before `step`. */
  trap(thread: Thread, trap: Trap): void;
  /** One step of a thread whose activity is `kernel`. The moment before it is a boundary. */
  step(thread: Thread): void;
  /** Makes the signal pending and records `arrived`. Enter no handler before `step`. */
  send(request: SignalRequest): void;
  /** Answers `KernelHost.offerRecipients`. */
  route?(thread: Thread, token: number): void;
  /** An adopted thread's entry function returned. If it is its process's last, the process exits with status 0. */
  finishThread(thread: Thread): void;
  /** Moves the clock to the timer's deadline. Earlier ones pass on the way. */
  expire?(timer: string): void;
  /** Moves the clock on, and fires the timers that come due. */
  passTime?(nanoseconds: bigint): void;
  /** For `rdtsc` and the like, in nanoseconds. Each reading is later than the last. Without it, the machine counts readings. */
  readClock?(thread: Thread): bigint;
  /** Ends a wait for which `mayWake` holds. */
  wake?(thread: Thread): void;

  /* These only read it, and read guest memory with `KernelHost.inspect`. */

  activity(thread: Thread): Activity;
  /** The signal that a fault raises, so that `count(fault, SIG)` can tell faults apart. */
  signalFor?(trap: Trap): number | undefined;
  /** The armed timers, soonest first. */
  timers?(): readonly Timer[];
  isPending(thread: Thread, signal: number): boolean;
  isBlocked(thread: Thread, signal: number): boolean;
  /** The signal has a handler or is waited for, which opens a plain `anywhere` window. */
  isPreparedFor(thread: Thread, signal: number): boolean;
  /** False if the signal would stay pending were it sent to this thread now. Only for a kernel with signals to processes. */
  accepts?(thread: Thread, signal: number): boolean;
  /** It has every signal blocked as only a C library does, around a few instructions of its own. */
  isBrieflyBlocking?(thread: Thread): boolean;
  /** The thread is in a wait that may end for no reason. */
  mayWake?(thread: Thread): boolean;
  /** How many arguments the system call with this number reads. Without it, all are taken to matter. */
  argumentCount?(call: number): number;
  /** One of the model's `variables`, if it has a value for this thread now. */
  variable?(thread: Thread, name: string): bigint | undefined;
  /** Where the thread's handlers may run instead of on its own stack. Only the checker's speed depends on it. */
  alternateStackOf?(thread: Thread): AddressRange | undefined;
  readonly view: KernelView;
}

/** What may be asked of a kernel from outside the machine. */
export type KernelQuestions = Pick<
  Kernel,
  'activity' | 'isPending' | 'isBlocked' | 'variable' | 'alternateStackOf' | 'argumentCount' | 'view'
>;

/** The kernel's state in its own terms, for people. It reads guest memory with `peek` or `inspect`. */
export interface KernelView {
  /** The Signals scope: mask, pending queues, actions, handlers in progress. */
  signals(thread: Thread): Inspection[];
  /** The Kernel scope. */
  kernel(thread: Thread): Inspection[];
  /** One signal for this thread: its action, and whether it is masked or pending. */
  signal(thread: Thread, signal: number): Inspection[];
  /** What a blocked thread waits in, such as `futex(0x4010a0)`. */
  waitingIn(thread: Thread): string;
  /** The kernel functions that the thread is inside, innermost first. */
  kernelFrames(thread: Thread): string[];
  /** How many handlers the thread is inside, as far as the kernel can tell. */
  handlerDepth(thread: Thread): number;
  /**
   * For the unwinder, which has come to a frame with this PC and stack pointer. If that frame is the way back from a
   * handler, gives the context that the handler will return to.
   */
  signalFrame(thread: Thread, pc: Address, sp: Address): { signal?: number; registers: Registers } | undefined;
}
