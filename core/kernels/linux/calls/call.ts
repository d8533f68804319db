import { type AddressSpace, PAGE_SIZE } from '../../../memory/address-space';
import { type Address, toAddress } from '../../../support/architecture';
import type { SignalSet } from '../../common/signal-set';
import { type ErrnoName, fail } from '../abi/errno';
import { Struct } from '../abi/struct';
import { touchEverything, touchThread } from '../effects';
import { setMaskForCall } from '../signals/pending';
import type { RestartPolicy, Sleep, Task, TaskGroup, Wait } from '../state';
import { processOf, spaceOf, type System } from '../system';

/** Undefined leaves the result register alone: the thread sleeps, has ended, or has new registers. */
export type Result = number | bigint | undefined;

export interface SystemCall {
  readonly parameters: readonly ((register: bigint) => unknown)[];
  readonly run: (call: Call, ...values: never[]) => Result;
}

export type SystemCalls = Readonly<Record<string, SystemCall>>;

/* How a register becomes a parameter. */
export const int = (register: bigint): number => Number(BigInt.asIntN(32, register));
export const uint = (register: bigint): number => Number(BigInt.asUintN(32, register));
export const long = (register: bigint): bigint => BigInt.asIntN(64, register);
export const pointer = toAddress;
export const size = toAddress;

export function takes<Values extends unknown[]>(
  parameters: [...{ [Index in keyof Values]: (register: bigint) => Values[Index] }],
  run: NoInfer<(call: Call, ...values: Values) => Result>,
): SystemCall {
  return { parameters, run: run as unknown as SystemCall['run'] };
}

const SIGSET_SIZE = 8;
const PATH_MAX = 4096;

/**
 * One system call in progress. A call that cannot finish returns `sleep(…)`, and is run again from its start when the
 * thread is woken. Like the wait loops in Linux, it then tries its condition first and looks for a signal after.
 */
export class Call {
  readonly process: TaskGroup;
  readonly space: AddressSpace;
  /** A signal woke the thread, or came before it could run. */
  readonly signalled: boolean;

  constructor(
    readonly system: System,
    readonly task: Task,
    readonly name: string,
    /** The sleep that the thread has just woken from. */
    readonly woken?: Sleep,
    /** That sleep, or the one that `restart_syscall` goes on with. */
    readonly earlier = woken,
  ) {
    this.process = processOf(system, task);
    this.space = spaceOf(system, task);
    this.signalled = woken !== undefined && task.signalled;
  }

  sleep(wait: Wait, restart: RestartPolicy, timeout?: bigint, progress = 0): undefined {
    const sleep = { call: this.name, wait: Object.freeze(wait), restart, timeout, progress };
    touchThread(this.system, this.task);
    touchEverything(this.system);
    if (this.signalled) this.task.interrupted = sleep;
    else this.task.sleep = sleep;
    return undefined;
  }

  /** What is left of the call's timeout. The guest's own is read only the first time round. */
  timeout(read: () => bigint | undefined): bigint | undefined {
    return this.earlier ? this.earlier.timeout : read();
  }

  /** For the calls that take a mask to sleep with. A null pointer leaves the mask alone. */
  swapMask(address: Address, setSize: number): void {
    if (address && !this.woken) setMaskForCall(this.system, this.task, this.readSet(address, setSize));
  }

  /** Fails, and tells the machine that a real kernel would have done more. */
  unsupported(what: string, errno: ErrnoName = 'EINVAL'): never {
    const isAllowed = this.system.host.unsupported(`${this.name} with ${what}`, this.name);
    return fail(isAllowed ? 'ENOSYS' : errno);
  }

  /** Fails as on a kernel without this call, which a scenario can allow. */
  missing(): never {
    this.system.host.unsupported(`system call ${this.name}`, this.name);
    return fail('ENOSYS');
  }

  /** `access_ok`: the range need not be mapped. */
  requireUserRange(address: Address, length: number): void {
    if (address + length > this.system.port.userTop) fail('EFAULT');
  }

  read(address: Address, length: number): Struct {
    return new Struct(length === 0 ? 0 : this.space.read(address, length));
  }

  write(address: Address, { bytes }: Pick<Struct, 'bytes'>): void {
    if (bytes.length > 0) this.space.write(address, bytes);
  }

  writeInt(address: Address, value: number): void {
    this.write(address, new Struct(4).setInt(0, value));
  }

  readSet(address: Address, setSize: number): SignalSet {
    requireSetSize(setSize);
    return this.space.readUint(address, SIGSET_SIZE);
  }

  /** With its NUL. Undefined if there is none in the first `limit` bytes. */
  readString(address: Address, limit: number): Uint8Array | undefined {
    for (let length = 0; length < limit;) {
      const start = address + length;
      const chunk = this.space.peek(start, Math.min(PAGE_SIZE - (start % PAGE_SIZE), limit - length));
      const end = chunk.indexOf(0);
      if (end >= 0 || chunk.length === 0) return this.space.read(address, length + Math.max(end, 0) + 1);
      length += chunk.length;
    }
    // The answer depends on these bytes too, so the memory's observer must see them read.
    this.space.read(address, limit);
    return undefined;
  }

  readPath(address: Address): string {
    const bytes = this.readString(address, PATH_MAX) ?? fail('ENAMETOOLONG');
    return new TextDecoder().decode(bytes.subarray(0, -1));
  }
}

export function requireSetSize(setSize: number): void {
  if (setSize !== SIGSET_SIZE) fail('EINVAL');
}
