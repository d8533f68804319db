import type { CallingConvention } from '../../cpu/instruction-set';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import { callsRoutine } from '../../static-analysis/control-flow';
import { evaluate, type Known, type KnownState, sameValue } from '../../static-analysis/known-values';

const WORD = 8n;

export function actual(value: bigint): Known {
  const offset = BigInt.asIntN(64, value);
  return { offset, source: offset };
}

/** It exists already, and the analysed code has only moved it about. */
export function isActual(value: Known): boolean {
  return value.offset === value.source;
}

/** What can be said of a thread's registers and stack, without knowing which way its branches go. */
export class AbstractState {
  constructor(
    private readonly convention: CallingConvention,
    /** What registers and memory hold until the analysed code writes to them. */
    private readonly origin: KnownState,
    private readonly slots = new Map<number, Known | undefined>(),
    /** Whole words, at absolute addresses or at offsets from the first stack pointer, as the origin has it. */
    readonly words = new Map<bigint, Known | undefined>(),
  ) {}

  get(slot: number): Known | undefined {
    return this.slots.has(slot) ? this.slots.get(slot) : this.origin.slot(slot);
  }

  /** A slot written so far whose value passes the test. */
  findSlot(test: (value: Known) => boolean): number | undefined {
    return [...this.slots].find(([, value]) => value && test(value))?.[0];
  }

  clone(): AbstractState {
    return new AbstractState(this.convention, this.origin, new Map(this.slots), new Map(this.words));
  }

  /** Forgets whatever the other state disagrees on, and says whether there was any such thing. */
  merge(other: AbstractState): boolean {
    const slots = [...this.slots.keys(), ...other.slots.keys()].filter(
      (slot) => this.get(slot) && !sameValue(this.get(slot), other.get(slot)),
    );
    const words = [...this.words].filter(([address, value]) => value && !sameValue(value, other.words.get(address)));
    for (const slot of slots) this.slots.set(slot, undefined);
    for (const [address] of words) this.words.set(address, undefined);
    return slots.length + words.length > 0;
  }

  /** Runs one instruction, and a call up to its return. Gives the target of a jump or return. */
  step(instruction: LiftedInstruction): Known | undefined {
    const { flow } = instruction;
    const { result, linkRegister, systemCall } = this.convention;
    if (callsRoutine(instruction)) {
      // Hand-written code often knows which registers its own routines spare, so only the sure losses are counted.
      this.slots.set(result, undefined);
      if (linkRegister !== undefined) this.slots.set(linkRegister, undefined);
      return undefined;
    }
    const values = evaluate(instruction, { slot: (slot) => this.get(slot), load: (at, size) => this.load(at, size) });
    for (const { address, size, value } of instruction.stores) this.store(values[address], size, values[value]);
    for (const { slot, value } of instruction.writes) this.slots.set(slot, values[value]);
    if (flow.kind === 'trap') this.slots.set(systemCall.result, undefined);
    return flow.kind === 'jump' || flow.kind === 'return' ? values[flow.target] : undefined;
  }

  private load(address: Known, size: number): Known | undefined {
    if (!this.tracks(address)) return undefined;
    if (!this.words.has(address.offset & -WORD)) return this.origin.load(address, size);
    return size === 8 ? this.words.get(address.offset) : undefined;
  }

  private store(address: Known | undefined, size: number, value: Known | undefined): void {
    if (!this.tracks(address)) return;
    const first = address.offset & -WORD;
    this.words.set((address.offset + BigInt(size - 1)) & -WORD, undefined);
    this.words.set(first, size === 8 && first === address.offset ? value : undefined);
  }

  /** Other stores are taken to leave saved registers alone. */
  private tracks(address: Known | undefined): address is Known {
    return address !== undefined && address.base === this.origin.slot(this.convention.stackPointer)?.base;
  }
}

/** Every register holds a value of which nothing is known but its name. */
export const SYMBOLIC: KnownState = { slot: (base) => ({ base, offset: 0n }), load: () => undefined };
