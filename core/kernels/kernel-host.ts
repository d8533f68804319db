import type { InstructionSet } from '../cpu/instruction-set';
import type { Registers } from '../cpu/registers';
import type { Module } from '../image/image';
import type { AddressSpace } from '../memory/address-space';
import type { Address } from '../support/architecture';
import type { Files } from '../support/files';

/** In an assembly scenario, the return address of a thread's entry function. Nothing is mapped there: coming to it ends the thread. */
export const THREAD_RETURN: Address = 0xf00;

/** Names one of a kernel's objects, such as a futex word or a thread's queue. */
export type KernelKey = string;
/** Stands for all that has no key of its own. */
export const EVERYTHING: KernelKey = 'everything';
/** A step that only reads the clock, or only gives up the processor, touches this as well. */
export const IDLING: KernelKey = 'idling';

/* Keep ids in kernel state, never these handles: a restore may replace them. */

export interface Process {
  /** From 1, in order of creation. */
  readonly id: number;
  readonly space: AddressSpace;
  /** The executable first. */
  readonly modules: readonly Module[];
  readonly ending?: Ending;
}

export interface Thread {
  /** From 1, in order of creation across all processes. */
  readonly id: number;
  readonly name: string;
  readonly process: Process;
  readonly registers: Registers;
  readonly exited: boolean;
}

export type Ending =
  | { readonly kind: 'exit'; readonly status: number }
  /** `detail` finishes the sentence "The process was killed by SIG: …". A crash is a fault or an abort of its own. */
  | { readonly kind: 'killed'; readonly signal: number; readonly detail?: string; readonly isCrash?: boolean };

/** The machine records `fault` and `deferred_fault` itself. `deferred` and `handled` are for a protocol inside the kernel. */
export type KernelEvent =
  'arrived' | 'masked' | 'merged' | 'dropped' | 'delivered' | 'returned' | 'interrupted' | 'deferred' | 'handled';

/** What the machine offers a kernel. */
export interface KernelHost {
  readonly instructionSet: InstructionSet;
  readonly files: Files;

  /** Exited ones too. */
  readonly threads: readonly Thread[];
  thread(id: number): Thread;
  process(id: number): Process;

  /** Empty, or with a copy of the parent's memory and modules. */
  createProcess(parent?: Process): Process;
  /** Gives the process an empty address space and no modules, for an exec. */
  clearProcess(process: Process): void;
  addModule(process: Process, module: Module): void;
  /** Takes ownership of the registers. */
  createThread(process: Process, registers: Registers): Thread;
  /** For an exec in an assembly scenario: clears the process, and loads the scenario's code into it again. */
  reloadScenario(process: Process): void;
  /** In an assembly scenario: maps a stack and thread-locals for the thread with this id, and sets up a call of `entry`. */
  prepareThread(process: Process, id: number, entry: Address): Registers;
  endThread(thread: Thread): void;
  /** Ends its threads too. Its memory lasts until the end of the step. */
  endProcess(process: Process, ending: Ending): void;
  /** Tells of the end of a child that lives in its parent's process, as after `vfork`. */
  endBorrower(ending: Ending): void;

  /** `thread` is the one that it happens to. `detail` is a phrase for the trace, in the system's own terms. */
  record(event: KernelEvent, thread: Thread, signal?: number, detail?: string): void;
  /**
   * Any of these threads could take a process's signal. The very next step calls `Kernel.route` with one of them: the
   * first, unless the schedule says otherwise. The checker tries each.
   */
  offerRecipients(candidates: readonly Thread[], token: number): void;
  /**
   * Reads guest memory for a question about this thread, such as `Kernel.isPending`. It is like `peek`, but the search
   * learns that the answer depends on these bytes, and so tries another thread's writes to them at every place.
   */
  inspect(thread: Thread, address: Address, length: number): Uint8Array;
  /**
   * Says that this step uses only the objects that it names with `touch`. Any other step writes `EVERYTHING`, and must
   * still name those that a confined step could use.
   */
  confine(): void;
  touch(key: KernelKey, write: boolean): void;
  /** The clock has moved on by this much. */
  noteTime(nanoseconds: bigint): void;
  /** The running thread gives up the processor, so switching away is no preemption. */
  yield(): void;
  output(stream: 'stdout' | 'stderr', bytes: Uint8Array): void;
  /**
   * The model lacks what the guest asked for. The run goes on, with a warning, and can no longer pass,
   * unless the scenario allows `missing`, a call's name or a path, to be missing. Then the answer is true.
   */
  unsupported(what: string, missing?: string): boolean;
}
