import type { InstructionSet, NamedRegister } from '../../cpu/instruction-set';
import type { ImageSymbol, Module } from '../../image/image';
import { findSymbol } from '../../image/modules';
import { threadLocalAddress } from '../../inspect/thread-locals';
import { isSigned } from '../../inspect/variables';
import type { KernelQuestions } from '../../kernels/kernel';
import { EVERYTHING, type Thread } from '../../kernels/kernel-host';
import { type AddressSpace, Protection } from '../../memory/address-space';
import { evaluate } from '../../scenario/evaluate';
import { type ExpressionContext, Unavailable, UnreadableWatch } from '../../scenario/expression';
import type { Scenario, Watch } from '../../scenario/scenario';
import { type Address, hex, toAddress } from '../../support/architecture';
import { eventKey, type ReadListener } from '../effects';
import type { Journal } from '../state/journal';

export interface ExpressionScope {
  readonly scenario: Scenario;
  readonly instructionSet: InstructionSet;
  readonly kernel: KernelQuestions;
  readonly journal: Journal;
}

const registerTables = new WeakMap<InstructionSet, ReadonlyMap<string, NamedRegister>>();

/** Gives names their values in one thread. */
export class ThreadContext implements ExpressionContext {
  private readonly watchesInProgress: Watch[] = [];

  constructor(
    private readonly around: ExpressionScope,
    private readonly thread: Thread,
    private readonly listener?: ReadListener,
  ) {}

  register(name: string): bigint {
    const { instructionSet } = this.around;
    let table = registerTables.get(instructionSet);
    if (!table) {
      table = new Map(instructionSet.registers.map((register) => [register.name, register]));
      registerTables.set(instructionSet, table);
    }
    const register = table.get(name.toLowerCase());
    if (!register) throw new Unavailable(`${instructionSet.architecture} has no register $${name}`);
    return BigInt.asIntN(64, register.read(this.thread.registers));
  }

  value(name: string): bigint {
    const { watches, constants, kernel, signalNames } = this.around.scenario;
    const watch = watches.find((candidate) => candidate.name === name);
    if (watch && !this.watchesInProgress.includes(watch)) return this.watchValue(watch);
    const constant = constants.get(name);
    if (constant !== undefined) return BigInt.asIntN(64, constant);

    const found = findSymbol(this.thread.process.modules, name);
    if (found) return this.symbolValue(found.module, found.symbol);
    if (kernel.variables?.has(name)) return this.kernelVariable(name);
    const signal = signalNames.parse(name);
    if (signal !== undefined) return BigInt(signal);
    throw new Unavailable(`no watch, constant or loaded symbol is named ${name}`);
  }

  addressOf(name: string): bigint {
    const found = findSymbol(this.thread.process.modules, name);
    if (!found) throw new Unavailable(`no loaded symbol is named ${name}`);
    return BigInt(this.symbolAddress(found.module, found.symbol));
  }

  read(address: Address, size: number): bigint {
    const space = this.space();
    const bytes = space.peek(address, size);
    if (bytes.length < size) throw new Unavailable(`nothing is mapped at ${hex(address)}`);
    this.listener?.memory(space, address, size);
    let value = 0n;
    for (let index = size - 1; index >= 0; index--) value = (value << 8n) | BigInt(bytes[index]);
    return value;
  }

  count(event: string, signal?: number): number {
    this.listener?.kernel(eventKey(event));
    return this.around.journal.count(event, signal);
  }

  pending(signal: number): boolean {
    this.listener?.kernel(EVERYTHING);
    return this.around.kernel.isPending(this.thread, this.knownSignal(signal));
  }

  blocked(signal: number): boolean {
    this.listener?.kernel(EVERYTHING);
    return this.around.kernel.isBlocked(this.thread, this.knownSignal(signal));
  }

  writable(address: Address): boolean {
    this.listener?.kernel(EVERYTHING);
    return ((this.space().mappingAt(address)?.protection ?? 0) & Protection.Write) !== 0;
  }

  private space(): AddressSpace {
    const { process } = this.thread;
    if (process.ending && process.id !== 1) throw new Unavailable(`the process of ${this.thread.name} has ended`);
    return process.space;
  }

  private knownSignal(signal: number): number {
    if (this.around.scenario.signalNames.all.some(({ number }) => number === signal)) return signal;
    throw new Unavailable(`there is no signal ${signal}`);
  }

  private kernelVariable(name: string): bigint {
    this.listener?.kernel(EVERYTHING);
    const value = this.around.kernel.variable?.(this.thread, name);
    if (value === undefined) throw new UnreadableWatch(`${name} has no value in ${this.thread.name} here`, true);
    return value;
  }

  private watchValue(watch: Watch): bigint {
    this.watchesInProgress.push(watch);
    try {
      return evaluate(watch.format.kind === 'siginfo' ? watch.format.count : watch.expression, this);
    } catch (error) {
      throw error instanceof Unavailable
        ? new UnreadableWatch(
            `${watch.name} is unavailable: ${error.message}`,
            error instanceof UnreadableWatch && error.isByDesign,
          )
        : error;
    } finally {
      this.watchesInProgress.pop();
    }
  }

  private symbolValue(module: Module, symbol: ImageSymbol): bigint {
    const address = this.symbolAddress(module, symbol);
    if (symbol.kind === 'code') return BigInt(address);
    const { size, name } = symbol;
    if (size !== 1 && size !== 2 && size !== 4 && size !== 8) {
      throw new Unavailable(`${name} is not one integer of known size; write u64[&${name}] or the like`);
    }
    return BigInt.asIntN(isSigned(module.image, symbol) === false ? 64 : size * 8, this.read(address, size));
  }

  private symbolAddress(module: Module, symbol: ImageSymbol): Address {
    if (symbol.kind !== 'thread-local') return module.bias + symbol.address;
    const { scenario, instructionSet } = this.around;
    if (scenario.code.kind === 'assembly') {
      const pointer = toAddress(this.thread.registers.get(instructionSet.convention.threadPointer));
      return pointer + (scenario.code.assembly.threadLocals?.offset ?? 0) + symbol.address;
    }
    const address = threadLocalAddress(this.thread, instructionSet, module, symbol);
    if (address === undefined) throw new Unavailable(`${this.thread.name} has no ${symbol.name} yet`);
    return address;
  }
}
