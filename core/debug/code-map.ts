import type { InstructionSet } from '../cpu/instruction-set';
import type { LiftedInstruction } from '../cpu/micro-ops';
import type { Module, SourceLine } from '../image/image';
import { lazy } from '../image/lazy';
import { moduleAt, sourceAt, symbolAt } from '../image/modules';
import { afterPrologue } from '../inspect/prologue';
import type { Process } from '../kernels/kernel-host';
import type { Machine } from '../machine/machine';
import type { AddressSpace } from '../memory/address-space';
import type { Address } from '../support/architecture';

/** Where an instruction comes from, outermost first: a line of its routine, then a line of each macro or inlined call. */
export type InlineStack = readonly SourceLine[];

/** The first level at which two places differ, or the length of the shorter. */
export function sharedLevels(a: InlineStack, b: InlineStack): number {
  let level = 0;
  while (level < a.length && level < b.length && a[level].line === b[level].line && a[level].file === b[level].file) {
    level++;
  }
  return level;
}

export function isWithin(place: InlineStack, outer: InlineStack): boolean {
  return sharedLevels(place, outer) === outer.length;
}

const MOST_SOURCE_ADDRESSES = 1 << 20;

const maps = new WeakMap<Process, CodeMap>();

/** A process gets a new map whenever it loads a module. */
export function codeMapOf(machine: Machine, process: Process): CodeMap {
  let map = maps.get(process);
  if (map?.modules !== process.modules || map.space !== process.space) {
    map = new CodeMap(machine.instructionSet, process.space, process.modules);
    maps.set(process, map);
  }
  return map;
}

/** What the debugger knows of one process's code. It remembers its answers, since stepping asks at every instruction. */
export class CodeMap {
  private readonly places = new Map<Address, InlineStack>();
  private readonly statements = new Map<Address, boolean>();
  private readonly instructions = new Map<Address, { bytes: Uint8Array; lifted?: LiftedInstruction }>();

  constructor(
    private readonly instructionSet: InstructionSet,
    readonly space: AddressSpace,
    readonly modules: readonly Module[],
  ) {}

  /** Empty without line information. */
  placeAt(address: Address): InlineStack {
    let place = this.places.get(address);
    if (!place) this.places.set(address, (place = sourceAt(this.modules, address).toReversed()));
    return place;
  }

  /** Whether a source-level step may stop here. */
  isStatement(address: Address): boolean {
    let answer = this.statements.get(address);
    if (answer === undefined) {
      answer = this.startsLine(address) && this.pastPrologue(address) === address;
      this.statements.set(address, answer);
    }
    return answer;
  }

  /** Every address of the functions that have source. Nothing if there are too many to run to. */
  readonly sourceAddresses = lazy((): ReadonlySet<Address> | undefined => {
    const addresses = new Set<Address>();
    const stride = this.instructionSet.minInstructionLength;
    for (const { image, bias } of this.modules) {
      for (const { kind, address, size } of image.symbols.all) {
        if (kind !== 'code' || image.lines.at(address).length === 0) continue;
        if (!size || addresses.size + size / stride > MOST_SOURCE_ADDRESSES) return undefined;
        for (let offset = 0; offset < size; offset += stride) addresses.add(bias + address + offset);
      }
    }
    return addresses.size > 0 ? addresses : undefined;
  });

  /** A compiled function cannot show its arguments until it has built its frame. Any other address stays as it is. */
  pastPrologue(address: Address): Address {
    const module = symbolAt(this.modules, address)?.offset === 0 && moduleAt(this.modules, address);
    return module ? afterPrologue(module.image, address - module.bias) + module.bias : address;
  }

  instructionAt(address: Address): LiftedInstruction | undefined {
    const bytes = this.space.peek(address, this.instructionSet.maxInstructionLength);
    let known = this.instructions.get(address);
    // Guests rewrite their code.
    if (known?.bytes.length !== bytes.length || known.bytes.some((byte, index) => byte !== bytes[index])) {
      const lifted = bytes.length > 0 ? this.instructionSet.lift(bytes, address) : 'truncated';
      known = { bytes: bytes.slice(), lifted: lifted === 'truncated' ? undefined : lifted };
      this.instructions.set(address, known);
    }
    return known.lifted;
  }

  /** The addresses at which a call that returns here could lie. */
  callsReturningTo(address: Address): Address[] {
    const calls: Address[] = [];
    for (let length = 1; length <= Math.min(address, this.instructionSet.maxInstructionLength); length++) {
      const instruction = this.instructionAt(address - length);
      if (instruction?.flow.kind === 'call' && instruction.length === length) calls.push(address - length);
    }
    return calls;
  }

  private startsLine(address: Address): boolean {
    const module = moduleAt(this.modules, address);
    return !!module && this.placeAt(address).length > 0 && module.image.lines.startsStatement(address - module.bias);
  }
}
