import { alwaysRaises } from '../../cpu/code/operands';
import type { InstructionSet } from '../../cpu/instruction-set';
import type { Image, ImageSymbol } from '../../image/image';
import { cached, lazy } from '../../image/lazy';
import { RangeIndex } from '../../image/range-index';
import { callsRoutine, directTarget, nextAddress, successors } from '../../static-analysis/control-flow';
import { LiftedCode } from '../../static-analysis/lifted-code';
import type { Address, AddressRange } from '../../support/architecture';
import { AbstractState, SYMBOLIC } from './abstract-state';
import { isFinalSystemCall } from './final-calls';

/** Past this, the rest of an image's labels count as routines of their own. */
const MAX_INSTRUCTIONS = 50_000;

interface Node extends AddressRange {
  next: Address[];
  readonly callee?: Address;
  /** A return, or a jump to who knows where. */
  readonly leaves: boolean;
  /** The entries that lead here. Two are enough to know that it is shared. */
  readonly entries: Address[];
}

/**
 * Says which routine an instruction belongs to. Compilers give each function's size, but in hand-written assembly a
 * routine's name looks like any label inside it. There, a routine starts at what is called, or what nothing leads to.
 */
export class Routines {
  private static readonly all = new WeakMap<Image, Routines>();
  readonly code: LiftedCode;
  private readonly nodes = new Map<Address, Node>();
  private readonly entries = new Set<Address>();
  private readonly index = lazy(() => this.analyse());

  static of(image: Image, instructionSet: InstructionSet): Routines {
    return cached(Routines.all, image, () => new Routines(image, instructionSet));
  }

  private constructor(
    private readonly image: Image,
    instructionSet: InstructionSet,
  ) {
    this.code = LiftedCode.inImage(instructionSet, image);
  }

  /** Where a routine that leads to this address starts. */
  entryOf(address: Address): Address | undefined {
    return this.sizedAt(address)?.address ?? this.index().at(address)?.entries[0];
  }

  isEntry(address: Address): boolean {
    return this.entryOf(address) === address;
  }

  /** The routine's symbol, or the nearest label in code that several share. None in a stripped function. */
  symbolOf(address: Address): ImageSymbol | undefined {
    const nearest = this.image.symbols.nearest(address);
    if (nearest?.size) return this.sizedAt(address);
    const entries = this.index().at(address)?.entries;
    return entries?.length === 1 ? (this.labelAt(entries[0]) ?? nearest) : nearest;
  }

  private sizedAt(address: Address): ImageSymbol | undefined {
    const symbol = this.image.symbols.nearest(address);
    return symbol && address < symbol.address + (symbol.size ?? 0) ? symbol : undefined;
  }

  private labelAt(address: Address): ImageSymbol | undefined {
    const symbol = this.image.symbols.nearest(address);
    return symbol?.address === address ? symbol : undefined;
  }

  private analyse(): RangeIndex<Node> {
    const { nodes, entries } = this;
    const labels = this.image.symbols.all
      .filter(({ kind, address }) => kind === 'code' && !this.sizedAt(address))
      .map(({ address }) => address)
      .sort((a, b) => a - b);
    for (const label of labels) this.discover(label);

    const returning = new Map<Address, boolean>();
    for (const node of nodes.values()) {
      const { callee } = node;
      if (callee === undefined) continue;
      entries.add(callee);
      if (this.labelAt(node.end) && !cached(returning, callee, () => this.mayReturn(callee))) node.next = [];
    }
    const led = new Set([...nodes.values()].flatMap(({ next }) => next));
    for (const label of labels) if (!led.has(label)) entries.add(label);
    for (const entry of entries) this.claim(entry);
    // What is left begins with a loop.
    for (const label of labels) if (nodes.get(label)?.entries.length === 0) this.claim(label);
    return new RangeIndex([...nodes.values()]);
  }

  private discover(label: Address): void {
    const { convention } = this.code.instructionSet;
    const pending = [label];
    let state = new AbstractState(convention, SYMBOLIC);
    let previous: Node | undefined;
    for (let start = pending.pop(); start !== undefined && this.nodes.size < MAX_INSTRUCTIONS; start = pending.pop()) {
      const instruction = this.nodes.has(start) || this.sizedAt(start) ? undefined : this.code.at(start);
      if (!instruction) continue;
      if (previous?.end !== start) state = new AbstractState(convention, SYMBOLIC);
      const exits = isFinalSystemCall(this.code.instructionSet, instruction, state);
      state.step(instruction);

      const end = nextAddress(instruction);
      const onward = successors(instruction);
      const next = (exits || alwaysRaises(instruction)) && this.labelAt(end) ? [] : onward;
      const callee = callsRoutine(instruction) ? directTarget(instruction) : undefined;
      previous = { start, end, next, callee, leaves: onward.length === 0, entries: [] };
      this.nodes.set(start, previous);
      if (callee !== undefined) pending.push(callee);
      pending.push(...next);
    }
  }

  private mayReturn(entry: Address): boolean {
    const reached = new Set([entry]);
    for (const address of reached) {
      const node = this.nodes.get(address);
      if (!node || node.leaves) return true;
      for (const next of node.next) reached.add(next);
    }
    return false;
  }

  private claim(entry: Address): void {
    const reached = new Set([entry]);
    for (const address of reached) {
      const node = this.nodes.get(address);
      if (!node || node.entries.length > 1) continue;
      node.entries.push(entry);
      for (const next of node.next) if (!this.entries.has(next)) reached.add(next);
    }
  }
}
