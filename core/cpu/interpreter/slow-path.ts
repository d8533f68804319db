import { type Access, MemoryFault, PAGE_SIZE } from '../../memory/address-space';
import type { Arena } from '../../memory/arena';
import type { PageStore } from '../../memory/page-store';
import { ADDRESS_LIMIT, type PagedSpace } from '../../memory/paged-space';
import type { Tlb } from '../../memory/tlb';
import type { Address } from '../../support/architecture';
import { Context, Exit, INTERRUPT } from '../code/context';
import { Field, Opcode, OPERATION_BYTES, SIZES } from './bytecode';

const DONE = 0;

/** The accesses that miss the TLB: first touches, faults, watched pages, writes to code, and those that span pages. */
export class SlowPath {
  space!: PagedSpace;
  /** Why the last access was refused. Undefined if the observer refused it. */
  fault: MemoryFault | undefined;
  /** While this lasts, a miss only fills the TLB, so that compiled code gets to make the access. */
  retriesLeft = 0;
  private readonly arena: Arena;
  private readonly tlb: Tlb;

  constructor({ arena, tlb }: PageStore) {
    this.arena = arena;
    this.tlb = tlb;
  }

  load(operation: number): number {
    const { space } = this;
    const { bytes, words } = this.arena;
    const member = words[operation >> 2] - Opcode.load;
    const size = SIZES[member % SIZES.length];
    const address = this.addressOf(operation);
    if (this.faults(operation, address, size, member < SIZES.length ? 'read' : 'write')) return Exit.refused;
    const observer = space.observerOf(address, size);
    if (!observer && this.retriesLeft > 0) return this.fillForRetry(operation, 1, member >= SIZES.length);
    if (observer?.access(space, address, size, false)) return Exit.refused;

    const destination = words[(operation + Field.d) >> 2];
    words[destination >> 2] = words[(destination >> 2) + 1] = 0;
    let page = Math.floor(address / PAGE_SIZE);
    let within = address & (PAGE_SIZE - 1);
    let { offset } = space.frameToRead(page);
    if (!observer) this.tlb.allowData(page, offset, false);
    for (let index = 0; index < size; index++, within++) {
      if (within === PAGE_SIZE) [offset, within] = [space.frameToRead(++page).offset, 0];
      bytes[destination + index] = bytes[offset + within];
    }
    return DONE;
  }

  store(first: number, count: number): number {
    const { space, tlb } = this;
    const end = first + count * OPERATION_BYTES;
    for (let operation = first; operation < end; operation += OPERATION_BYTES) {
      if (this.faults(operation, this.addressOf(operation), this.storeSize(operation), 'write')) return Exit.refused;
    }
    let watched = false;
    let refused = false;
    for (let operation = first; operation < end; operation += OPERATION_BYTES) {
      const address = this.addressOf(operation);
      const size = this.storeSize(operation);
      const observer = space.observerOf(address, size);
      if (observer) watched = true;
      if (observer?.access(space, address, size, true)) refused = true;
    }
    if (refused) return Exit.refused;
    if (!watched && this.retriesLeft > 0) return this.fillForRetry(first, count, true);

    tlb.codeWasWritten = false;
    for (let operation = first; operation < end; operation += OPERATION_BYTES) this.write(operation, watched);
    if (tlb.codeWasWritten) this.arena.words[Context.activeStops >> 2] |= INTERRUPT;
    return DONE;
  }

  private fillForRetry(first: number, count: number, write: boolean): number {
    for (let index = 0; index < count; index++) {
      const page = Math.floor(this.addressOf(first + index * OPERATION_BYTES) / PAGE_SIZE);
      this.tlb.allowData(page, (write ? this.space.frameToWrite(page) : this.space.frameToRead(page)).offset, write);
    }
    this.retriesLeft--;
    return Exit.retry;
  }

  private write(operation: number, watched: boolean): void {
    const { space, arena } = this;
    const address = this.addressOf(operation);
    const size = this.storeSize(operation);
    const source = arena.words[(operation + Field.d) >> 2];
    let page = Math.floor(address / PAGE_SIZE);
    let within = address & (PAGE_SIZE - 1);
    let { offset } = space.frameToWrite(page);
    if (!watched) this.tlb.allowData(page, offset, true);
    for (let index = 0; index < size; index++, within++) {
      if (within === PAGE_SIZE) [offset, within] = [space.frameToWrite(++page).offset, 0];
      arena.bytes[offset + within] = arena.bytes[source + index];
    }
  }

  private storeSize(operation: number): number {
    return SIZES[this.arena.words[operation >> 2] - Opcode.store];
  }

  /** Exact below 2^53, which is well above anything mapped. */
  private addressOf(operation: number): Address {
    const { words } = this.arena;
    const a = words[(operation + Field.a) >> 2] >> 2;
    const b = words[(operation + Field.b) >> 2] >> 2;
    const low = (words[a] >>> 0) + (words[b] >>> 0);
    return ((words[a + 1] + words[b + 1] + (low > 0xffffffff ? 1 : 0)) >>> 0) * 2 ** 32 + (low >>> 0);
  }

  private faults(operation: number, address: Address, size: number, access: Access): boolean {
    if (address < ADDRESS_LIMIT) return (this.fault = this.space.faultOf(address, size, access)) !== undefined;
    const { words, quads } = this.arena;
    const exact = quads[words[(operation + Field.a) >> 2] >> 3] + quads[words[(operation + Field.b) >> 2] >> 3];
    this.fault = new MemoryFault(BigInt.asUintN(64, exact), access, false);
    return true;
  }
}
