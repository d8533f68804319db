import type { NamedRegister } from '../../cpu/instruction-set';
import { findSymbol } from '../../image/modules';
import { callStack } from '../../inspect/call-stack';
import type { NameScope } from '../../inspect/expressions/name-scope';
import type { StackFrame } from '../../inspect/frame';
import { type Declared, findValue } from '../../inspect/names';
import type { Process, Thread } from '../../kernels/kernel-host';
import type { Machine } from '../../machine/machine';
import type { AddressSpace } from '../../memory/address-space';
import { evaluate } from '../../scenario/evaluate';
import { type Expression, type ExpressionContext, Unavailable } from '../../scenario/expression';
import type { Address } from '../../support/architecture';

/** Only the first process keeps its memory after its end. */
export function hasMemory({ id, ending }: Process): boolean {
  return id === 1 || !ending;
}

/**
 * The machine as seen from one frame of one thread. To a scenario's names it adds the frame's C variables, and the
 * registers without their `$`.
 */
export class Viewpoint implements ExpressionContext, NameScope {
  /** Watches are about the thread, whichever frame is chosen. */
  readonly threadContext: ExpressionContext;
  protected readonly prefersGlobals: boolean = false;

  constructor(
    readonly machine: Machine,
    readonly thread: Thread,
    /** The innermost, if this is absent. */
    private chosen?: StackFrame,
  ) {
    this.threadContext = machine.contextOf(thread);
  }

  get frame(): StackFrame {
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

  /** A watch hides a variable of its name. */
  declared(name: string): Declared | undefined {
    const isHidden = this.machine.scenario.code.kind !== 'program' || this.isWatch(name);
    return isHidden ? undefined : findValue(this.frame, name, this.prefersGlobals);
  }

  constant(name: string): bigint | undefined {
    const { constants, signalNames } = this.machine.scenario;
    const isConstant = constants.has(name) || (signalNames.parse(name) !== undefined && !this.isSymbol(name));
    return isConstant && !this.isWatch(name) ? this.threadContext.value(name) : undefined;
  }

  knows(name: string): boolean {
    return this.isWatch(name) || !!this.findRegister(name) || this.isSymbol(name) || this.constant(name) !== undefined;
  }

  bind(expression: Expression): () => bigint {
    return () => evaluate(expression, this);
  }

  register(name: string): bigint {
    const register = this.findRegister(name);
    return register ? BigInt.asIntN(64, this.readRegister(register)) : this.threadContext.register(name);
  }

  value(name: string): bigint {
    try {
      return this.threadContext.value(name);
    } catch (error) {
      if (error instanceof Unavailable && this.findRegister(name)) return this.register(name);
      throw error;
    }
  }

  addressOf(name: string): bigint {
    return this.threadContext.addressOf(name);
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

  private isWatch(name: string): boolean {
    return this.machine.scenario.watches.some((watch) => watch.name === name);
  }

  private isSymbol(name: string): boolean {
    return !!this.machine.scenario.kernel.variables?.has(name) || !!findSymbol(this.thread.process.modules, name);
  }
}

/** For where no frame has been chosen. A local of the innermost one is found only if no global has its name. */
export class GlobalViewpoint extends Viewpoint {
  protected override readonly prefersGlobals = true;
}
