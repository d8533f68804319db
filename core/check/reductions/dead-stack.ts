import { EVERYTHING, type KernelKey } from '../../kernels/kernel-host';
import type { StepKind } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import { type AddressSpace, PAGE_SIZE, Protection } from '../../memory/address-space';
import type { Address, AddressRange } from '../../support/architecture';
import {
  covers,
  overlaps,
  type RangeSet,
  rangesOf,
  withoutRange,
  withoutSet,
  withRange,
  withSet,
} from '../../support/range-set';
import type { Reduction, ReductionHost, ReductionModel } from './reduction';
import { includes, type StaleRead, withRead } from './stale-reads';

/** How far below the stack pointer to forget: between one and two of these, so that the bound seldom moves. */
const REACH = 1 << 16;
/** The times of reads are rounded up, so that a slightly later one does not call for another pass. */
const ROUGHLY = 128;
const NOTHING: RangeSet = [];

/**
 * Each landing leaves its own dead frame under the stack pointer, which would keep states from ever merging. So those
 * bytes are forgotten: left out of the hash until they are written again. That is a guess, and every read is checked
 * against it. A byte that is read while forgotten is never left out again, so no later state can match one whose future
 * read it; and a state whose future has been searched in full without such a read does not depend on those bytes.
 */
export const deadStack: ReductionModel<DeadStackLessons> = {
  name: 'dead-stack',
  create: (host) => new DeadStack(host),
  learning: {
    merge: (earlier, later) => ({
      reads: [...earlier.reads, ...later.reads].reduce(withRead, []),
      vouched: withSet(earlier.vouched, later.vouched),
    }),
    changesPass: (known, { reads, vouched }) =>
      reads.some(
        (read) => overlaps(vouched, read.start, read.end) && !known?.reads.some((other) => includes(other, read)),
      ),
  },
};

interface DeadStackLessons {
  readonly reads: readonly StaleRead[];
  /** What another reduction has been told is dead. */
  readonly vouched: RangeSet;
}

class DeadStack implements Reduction<DeadStackLessons> {
  /** What is forgotten, by address space id. */
  state: readonly (RangeSet | undefined)[] = [];
  refutations = 0;
  /** In any address space, since what a child reads it may have got from its parent. */
  private needed = NOTHING;
  private reads: readonly StaleRead[] = [];
  /** As the pass began. */
  private known: readonly StaleRead[] = [];
  private vouched = NOTHING;
  private hasTouchedAll = false;
  private readonly watched: RangeSet[] = [];
  private readonly machine: Machine;
  private remapped: AddressSpace | undefined;
  private processCount = 0;

  constructor(private readonly host: ReductionHost) {
    this.machine = host.machine;
  }

  beginPass(lessons: DeadStackLessons | undefined): void {
    this.known = lessons?.reads ?? [];
    this.vouched = NOTHING;
  }

  lessons(): DeadStackLessons {
    return { reads: this.reads, vouched: this.vouched };
  }

  isDead({ id }: AddressSpace, { start, end }: AddressRange): boolean {
    this.sweep();
    const { current } = this.machine;
    const mayCome = (read: StaleRead): boolean =>
      read.start < end && read.end > start && (read.thread !== current.id || read.until >= current.instructions);
    if (!covers(this.state[id] ?? NOTHING, start, end) || this.known.some(mayCome)) return false;
    this.vouched = withRange(this.vouched, start, end);
    return true;
  }

  kernelAccess(key: KernelKey): void {
    this.hasTouchedAll ||= key === EVERYTHING;
  }

  beforeStep(): void {
    this.hasTouchedAll = false;
    this.processCount = this.machine.processes.length;
  }

  afterStep(kind: StepKind): void {
    if (kind !== 'kernel' || !this.hasTouchedAll) return;
    const { processes, current, outcome } = this.machine;
    const { space, ending } = current.process;
    for (const child of processes.slice(this.processCount)) this.inherit(space, child.space);
    if (this.remapped === space && !ending) this.readCode(space);
    this.remapped = undefined;
    if (!outcome) this.sweep();
  }

  ignoredBytes(): readonly (RangeSet | undefined)[] {
    this.sweep();
    return this.needed.length === 0 ? this.state : this.state.map((bytes) => bytes && withoutSet(bytes, this.needed));
  }

  watchesPage(space: AddressSpace, page: Address): boolean {
    return overlaps(this.watched[space.id] ?? NOTHING, page, page + PAGE_SIZE);
  }

  access(space: AddressSpace, address: Address, size: number, write: boolean): true {
    const forgotten = this.state[space.id];
    if (!forgotten || !overlaps(forgotten, address, address + size)) return true;
    this.set(space.id, withoutRange(forgotten, address, address + size));
    if (write) return true;
    const { id: thread, instructions } = this.machine.current;
    this.reads = withRead(this.reads, {
      start: address,
      end: address + size,
      thread,
      until: Math.ceil((instructions + 1) / ROUGHLY) * ROUGHLY,
    });
    if (covers(this.needed, address, address + size)) return true;
    this.needed = withRange(this.needed, address, address + size);
    this.refutations++;
    return true;
  }

  inspection(space: AddressSpace, address: Address, size: number): void {
    this.access(space, address, size, false);
  }

  remap(space: AddressSpace): void {
    this.remapped = space;
  }

  /** Forgets what lies under the current thread's stack pointer and red zone, and its alternate stack if that is idle. */
  private sweep(): void {
    const { current, instructionSet, kernel } = this.machine;
    if (!this.host.hasForked || current.exited || current.stackAnchor === undefined) return;
    const { space } = current.process;
    const { stackPointer, redZone } = instructionSet.convention;
    const sp = current.registers.address(stackPointer);
    const alternate = kernel.alternateStackOf?.(current);
    if (alternate && sp > alternate.start && sp <= alternate.end)
      return this.forget(space, alternate.start, sp - redZone);
    if (alternate) this.forget(space, alternate.start, alternate.end);
    const stack = space.mappingAt(current.stackAnchor);
    if (stack && sp <= current.stackAnchor + 1) this.forget(space, stack.start, sp - redZone);
  }

  /** Instruction fetches are not observed, so bytes that have become executable count as read. */
  private readCode(space: AddressSpace): void {
    for (const { start, end, protection } of space.mappings()) {
      if (protection & Protection.Execute) this.access(space, start, end - start, false);
    }
  }

  /** A fork copies the forgotten bytes too. */
  private inherit(parent: AddressSpace, child: AddressSpace): void {
    const forgotten = this.state[parent.id] ?? NOTHING;
    for (const { start, end } of rangesOf(forgotten)) this.watch(child.id, start, end);
    this.set(child.id, forgotten);
  }

  /** Forgets the top of a range, as far as it lies in one mapping whose reads are all observed. */
  private forget(space: AddressSpace, bottom: Address, end: Address): void {
    const mapping = space.mappingAt(end - 1);
    if (!mapping || mapping.shared || mapping.protection & Protection.Execute) return;
    const start = Math.max(bottom, mapping.start, (Math.floor(end / REACH) - 1) * REACH);
    const before = this.state[space.id] ?? NOTHING;
    if (start >= end || covers(before, start, end)) return;
    this.watch(space.id, start, end);
    this.set(space.id, withRange(before, start, end));
    this.machine.unmute();
  }

  private watch(space: number, start: Address, end: Address): void {
    const watched = this.watched[space] ?? NOTHING;
    if (covers(watched, start, end)) return;
    this.watched[space] = withRange(watched, start, Math.ceil(end / PAGE_SIZE) * PAGE_SIZE);
    this.machine.rewatch();
  }

  private set(space: number, bytes: RangeSet): void {
    const forgotten = this.state.slice();
    forgotten[space] = bytes;
    this.state = forgotten;
  }
}
