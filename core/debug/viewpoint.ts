import type { NamedRegister } from '../cpu/instruction-set';
import { callStack } from '../inspect/call-stack';
import type { Frame } from '../inspect/frame';
import { lookUp } from '../inspect/variables';
import type { Process, Thread } from '../kernels/kernel-host';
import type { Machine } from '../machine/machine';
import type { AddressSpace } from '../memory/address-space';
import { type ExpressionContext, Unavailable } from '../scenario/expression';
import type { Address } from '../support/architecture';
import { InputError } from '../support/diagnostic';
import type { Row } from './row';

/** Only the first process keeps its memory after its end. */
export function hasMemory({ id, ending }: Process): boolean {
  return id === 1 || !ending;
}

/**
 * The machine as seen from one frame of one thread. To a scenario's names it adds the frame's C variables, and the
 * registers without their `$`.
 */
export class Viewpoint implements ExpressionContext {
  /** Watches are about the thread, whichever frame is chosen. */
  readonly threadContext: ExpressionContext;
  protected readonly prefersGlobals: boolean = false;

  constructor(
    readonly machine: Machine,
    readonly thread: Thread,
    /** The innermost, if this is absent. */
    private chosen?: Frame,
  ) {
    this.threadContext = machine.contextOf(thread);
  }

  get frame(): Frame {
    if (this.chosen) return this.chosen;
    for (const frame of callStack(this.thread, this.machine.instructionSet, this.machine.kernel.view)) {
      this.chosen = frame;
      if (frame.kind !== 'kernel') break;
    }
    return this.frame;
  }

  get space(): AddressSpace {
    const { process, name } = this.thread;
    if (!hasMemory(process)) throw new Unavailable(`the process of ${name} has ended`);
    return process.space;
  }

  /** Whether the frame's registers are the thread's own, and not ones recovered from its stack. */
  get isInnermost(): boolean {
    const { chosen, thread } = this;
    return !chosen || chosen.registers.words.every((word, index) => word === thread.registers.words[index]);
  }

  findRegister(name: string): NamedRegister | undefined {
    const wanted = name.toLowerCase();
    return this.machine.instructionSet.registers.find((register) => register.name === wanted);
  }

  /** Unsigned, and as wide as the register. */
  readRegister(register: NamedRegister): bigint {
    if (this.isInnermost) return register.read(this.thread.registers);
    if (!this.frame.isRecovered(register)) throw new Unavailable(`this frame did not save ${register.name}`);
    return register.read(this.frame.registers);
  }

  /** A C variable, or a path from one, such as `p->next`. */
  variable(path: string): Row | undefined {
    const { code, watches } = this.machine.scenario;
    if (code.kind !== 'program' || watches.some(({ name }) => name === path)) return undefined;
    try {
      return lookUp(this.frame, path, this.prefersGlobals);
    } catch (error) {
      throw error instanceof InputError ? new Unavailable(error.message) : error;
    }
  }

  register(name: string): bigint {
    const register = this.findRegister(name);
    return register ? BigInt.asIntN(64, this.readRegister(register)) : this.threadContext.register(name);
  }

  value(name: string): bigint {
    const variable = this.variable(name);
    if (variable) {
      if (variable.integer === undefined) throw new Unavailable(`${name} is ${variable.value}, not an integer`);
      return variable.integer;
    }
    try {
      return this.threadContext.value(name);
    } catch (error) {
      if (error instanceof Unavailable && this.findRegister(name)) return this.register(name);
      throw error;
    }
  }

  addressOf(name: string): bigint {
    const address = this.variable(name)?.address;
    return address === undefined ? this.threadContext.addressOf(name) : BigInt(address);
  }

  read(address: Address, size: number): bigint {
    return this.threadContext.read(address, size);
  }

  count(event: string, signal?: number): number {
    return this.threadContext.count(event, signal);
  }

  pending(signal: number): boolean {
    return this.threadContext.pending(signal);
  }

  blocked(signal: number): boolean {
    return this.threadContext.blocked(signal);
  }

  writable(address: Address): boolean {
    return this.threadContext.writable(address);
  }
}

/** For where no frame has been chosen. A local of the innermost one is found only if no global has its name. */
export class GlobalViewpoint extends Viewpoint {
  protected override readonly prefersGlobals = true;
}
