import { ADDRESS_LIMIT, type Access, MemoryFault, PAGE_SIZE } from '../../memory/address-space';
import type { Arena } from '../../memory/arena';
import type { AccessObserver } from '../../memory/memory';
import type { PagedMemory } from '../../memory/paged-memory';
import type { PagedSpace } from '../../memory/paged-space';
import type { Tlb } from '../../memory/tlb';
import type { Address } from '../../support/architecture';
import { Context, Exit, INTERRUPT } from '../code/context';
import { Field, Opcode, OPERATION_BYTES, SIZES } from './bytecode';

const DONE = 0;

/** The accesses that miss the TLB: first touches, faults, watched bytes, writes to code, and those that span pages. */
export class SlowPath {
  space!: PagedSpace;
  /** Why the last access was refused. Undefined if the observer refused it. */
  fault: MemoryFault | undefined;
  /** While this lasts, a miss only fills the TLB, so that compiled code gets to make the access. */
  retriesLeft = 0;
  /** Off for a run so short that muting would cost more than it saves. */
  mutes = false;
  private readonly arena: Arena;
  private readonly tlb: Tlb;

  constructor(
    private readonly memory: PagedMemory,
    private readonly ignoresTopByte: boolean,
  ) {
    this.arena = memory.pages.arena;
    this.tlb = memory.pages.tlb;
  }

  load(operation: number): number {
    const { space, arena } = this;
    const member = arena.words[operation >> 2] - Opcode.load;
    const size = 1 << (member % SIZES.length);
    const forUpdate = member >= SIZES.length;
    const address = this.addressOf(operation);
    const destination = arena.words[(operation + Field.d) >> 2];
    this.fault = undefined;

    const known = this.tlb.watchedOffset(address, size, forUpdate);
    if (known === 0 && this.faults(operation, address, size, forUpdate ? 'write' : 'read')) return Exit.refused;
    const observer = known === 0 ? space.observerOf(address, size) : this.memory.observer;
    if (!observer && this.retriesLeft > 0) return this.fillForRetry(operation, 1, forUpdate);
    if (observer?.halts?.(space, address, size, false)) return Exit.refused;

    arena.words[destination >> 2] = arena.words[(destination >> 2) + 1] = 0;
    if (known !== 0) this.copy(known, destination, size);
    else {
      const head = Math.min(size, bytesLeftInPage(address));
      this.copy(this.open(address, false), destination, head);
      if (head < size) this.copy(this.open(address + head, false), destination + head, size - head);
    }
    if (observer) this.tell(observer, address, size, false);
    return DONE;
  }

  store(first: number, count: number): number {
    const { space, tlb } = this;
    const end = first + count * OPERATION_BYTES;
    let allKnown = true;
    this.fault = undefined;
    for (let operation = first; operation < end; operation += OPERATION_BYTES) {
      const address = this.addressOf(operation);
      const size = this.storeSize(operation);
      if (tlb.watchedOffset(address, size, true) !== 0) continue;
      if (this.faults(operation, address, size, 'write')) return Exit.refused;
      allKnown = false;
    }
    let watched = false;
    for (let operation = first; operation < end; operation += OPERATION_BYTES) {
      const address = this.addressOf(operation);
      const size = this.storeSize(operation);
      const observer = allKnown ? this.memory.observer : space.observerOf(address, size);
      if (observer) watched = true;
      if (observer?.halts?.(space, address, size, true)) return Exit.refused;
    }
    if (!watched && this.retriesLeft > 0) return this.fillForRetry(first, count, true);

    for (let operation = first; watched && operation < end; operation += OPERATION_BYTES) {
      const address = this.addressOf(operation);
      const size = this.storeSize(operation);
      const observer = allKnown ? this.memory.observer : space.observerOf(address, size);
      if (observer) this.tell(observer, address, size, true);
    }
    tlb.codeWasWritten = false;
    for (let operation = first; operation < end; operation += OPERATION_BYTES) this.write(operation);
    if (tlb.codeWasWritten) this.arena.words[Context.activeStops >> 2] |= INTERRUPT;
    return DONE;
  }

  private tell(observer: AccessObserver, address: Address, size: number, write: boolean): void {
    const { space } = this;
    const isMuted = observer.access(space, address, size, write);
    if (isMuted && this.mutes) this.memory.pages.muteMaps.mute(space.id, address, size, write);
  }

  private fillForRetry(first: number, count: number, write: boolean): number {
    for (let index = 0; index < count; index++) this.open(this.addressOf(first + index * OPERATION_BYTES), write);
    this.retriesLeft--;
    return Exit.retry;
  }

  private write(operation: number): void {
    const address = this.addressOf(operation);
    const size = this.storeSize(operation);
    const source = this.arena.words[(operation + Field.d) >> 2];
    const known = this.tlb.watchedOffset(address, size, true);
    if (known !== 0) return this.copy(source, known, size);
    const head = Math.min(size, bytesLeftInPage(address));
    this.copy(source, this.open(address, true), head);
    if (head < size) this.copy(source + head, this.open(address + head, true), size - head);
  }

  /** Puts an accessible byte's page in the TLB, and gives the byte's arena offset. */
  private open(address: Address, write: boolean): number {
    const { space } = this;
    const page = Math.floor(address / PAGE_SIZE);
    const { offset } = write ? space.frameToWrite(page) : space.frameToRead(page);
    const muteMap = space.observerOf(address, 1) && this.memory.pages.muteMaps.offsetOf(space.id, page);
    this.tlb.allowData(page, offset, write, muteMap);
    return offset + (address & (PAGE_SIZE - 1));
  }

  private copy(from: number, to: number, size: number): void {
    const { bytes, words } = this.arena;
    if (((from | to | size) & 3) !== 0)
      for (let index = 0; index < size; index++) bytes[to + index] = bytes[from + index];
    else for (let index = 0; index < size; index += 4) words[(to + index) >> 2] = words[(from + index) >> 2];
  }

  private storeSize(operation: number): number {
    return 1 << (this.arena.words[operation >> 2] - Opcode.store);
  }

  /** Exact below 2^53, which is well above anything mapped. */
  private addressOf(operation: number): Address {
    const { words } = this.arena;
    const a = words[(operation + Field.a) >> 2] >> 2;
    const b = words[(operation + Field.b) >> 2] >> 2;
    const low = (words[a] >>> 0) + (words[b] >>> 0);
    const high = words[a + 1] + words[b + 1] + (low > 0xffffffff ? 1 : 0);
    // Copying bit 55 over the tag clears it in a user-space address, and keeps it in any other.
    const untagged = this.ignoresTopByte ? high & ((high << 8) >> 8) : high;
    return (untagged >>> 0) * 2 ** 32 + (low >>> 0);
  }

  private faults(operation: number, address: Address, size: number, access: Access): boolean {
    if (address < ADDRESS_LIMIT) return (this.fault = this.space.faultOf(address, size, access)) !== undefined;
    const { words, quads } = this.arena;
    const exact = quads[words[(operation + Field.a) >> 2] >> 3] + quads[words[(operation + Field.b) >> 2] >> 3];
    const untagged = this.ignoresTopByte ? exact & BigInt.asIntN(56, exact) : exact;
    this.fault = new MemoryFault(BigInt.asUintN(64, untagged), access, false);
    return true;
  }
}

function bytesLeftInPage(address: Address): number {
  return PAGE_SIZE - (address & (PAGE_SIZE - 1));
}
