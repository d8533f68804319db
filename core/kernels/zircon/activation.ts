import type { AddressSpace } from '../../memory/address-space';
import { type Address, toAddress } from '../../support/architecture';
import type { Thread } from '../kernel-host';
import { Status } from './abi';
import { MAX_HANDLES } from './limits';
import type { KernelFrame, FunctionName, Handle, ZirconSystem, ZirconThread } from './state';
import { wakeOne } from './waits';

/** One step of a kernel function. Nothing can land inside it: it stands for code that runs with interrupts off. */
export type Stage = (self: Activation) => void;

/** It starts at `enter`. The stage `return` needs no code: it passes on what the callee returned. */
export type KernelFunction = Readonly<Record<string, Stage>> & { readonly enter: Stage };

export type KernelFunctions = Partial<Record<FunctionName, KernelFunction>>;

/** Thrown by a stage to return an error. Not an `Error`, since a stack trace is dear. */
export class ZirconRefusal {
  constructor(readonly status: number) {}
}

/** A thread's innermost kernel frame, for the length of one step. */
export class Activation {
  readonly thread: Thread;
  readonly frame: KernelFrame;
  /** What the callee returned, or what the thread was woken with. */
  readonly received: number;

  constructor(
    readonly system: ZirconSystem,
    readonly task: ZirconThread,
  ) {
    this.thread = system.host.thread(task.id);
    this.frame = task.stack[task.stack.length - 1];
    this.received = this.frame.received ?? Status.OK;
    this.frame.received = undefined;
  }

  /** Absent at the edge of the kernel. */
  get caller(): KernelFrame | undefined {
    return this.task.stack.at(-2);
  }

  get space(): AddressSpace {
    return this.thread.process.space;
  }

  /** Calls a function, and goes on at the stage `then` when it returns. */
  call(name: FunctionName, then: string, locals: Pick<KernelFrame, 'object' | 'packet'> = {}): void {
    this.frame.stage = then;
    this.task.stack.push({ name, stage: 'enter', ...locals });
  }

  /** Pops the frame, and runs its destructors. */
  return(status?: number): void {
    const { caller } = this;
    this.unlock();
    this.task.stack.pop();
    if (caller && status !== undefined) caller.received = status;
  }

  /** Takes the lock of the frame's object, waiting if it must, and goes on at the stage `then`. */
  lock(then: string): void {
    if (this.tryLock()) this.frame.stage = then;
    else this.call('Mutex::Acquire', then, { object: this.frame.object });
  }

  /** `holder` is the frame whose return will release it. */
  tryLock(holder = this.frame): boolean {
    const object = this.system.state.objects[this.frame.object!];
    if (object.lockOwner !== undefined) return false;
    object.lockOwner = this.task.id;
    holder.guard = true;
    return true;
  }

  unlock(): void {
    const { guard, object } = this.frame;
    if (!guard || object === undefined) return;
    this.frame.guard = undefined;
    this.system.state.objects[object].lockOwner = undefined;
    wakeOne(this.system, 'lock', object);
  }

  argument(index: number): bigint {
    return this.thread.registers.get(this.system.host.instructionSet.convention.systemCall.arguments[index]);
  }

  uint32(index: number): number {
    return Number(BigInt.asUintN(32, this.argument(index)));
  }

  int64(index: number): bigint {
    return BigInt.asIntN(64, this.argument(index));
  }

  pointer(index: number): Address {
    return toAddress(this.argument(index));
  }

  setResult(value: bigint): void {
    this.thread.registers.set(this.system.host.instructionSet.convention.systemCall.result, value);
  }

  /** The handle that is the call's first argument. */
  handle(): Handle {
    const handle = this.system.state.handles.at(this.uint32(0));
    if (!handle) throw new ZirconRefusal(Status.BAD_HANDLE);
    return handle;
  }

  /** What that handle refers to. */
  target(kind: 'port' | 'vcpu' | 'thread'): number {
    const handle = this.handle();
    if (handle.kind === 'process' || handle.kind !== kind) throw new ZirconRefusal(Status.WRONG_TYPE);
    return handle.target;
  }

  /** Finds a free handle value and stores it through a pointer argument. The caller then fills that slot. */
  reserveHandle(pointerIndex: number): number {
    const { handles } = this.system.state;
    let value = 1;
    while (handles[value]) value++;
    if (value > MAX_HANDLES) throw new ZirconRefusal(Status.NO_MEMORY);
    this.space.writeUint(this.pointer(pointerIndex), 4, BigInt(value));
    return value;
  }
}
