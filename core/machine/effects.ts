import type { KernelKey } from '../kernels/kernel-host';
import type { AddressSpace } from '../memory/address-space';
import type { Monitor } from '../monitors/monitor';
import type { Address, AddressRange } from '../support/architecture';
import { type RangeSet, withRange } from '../support/range-set';

/** The bytes of each address space, by its id, and the kernel's objects. */
export interface Resources {
  readonly memory: Map<number, RangeSet>;
  readonly kernel: Set<KernelKey>;
}

/** What some steps have read and written. */
export interface Effects {
  readonly reads: Resources;
  readonly writes: Resources;
}

/** The shortest run of bytes that a processor may read or write apart from the rest of an instruction. */
export interface AccessPart extends AddressRange {
  readonly write: boolean;
  /** What it would read or write. */
  readonly bytes: Uint8Array;
}

/** What to leave out of a state's hash. */
export interface IgnoredState {
  /** By address space id. */
  readonly bytes: ReadonlyMap<number, RangeSet>;
  /** Register slots, by thread id. */
  readonly slots?: ReadonlyMap<number, readonly number[]>;
}

/** Told of what an expression reads. */
export interface ReadListener {
  memory(space: AddressSpace, address: Address, size: number): void;
  kernel(key: KernelKey): void;
}

/** The key of an event's count. */
export function eventKey(name: string): KernelKey {
  return `event ${name}`;
}

/** A monitor that gathers the effects of the steps taken while it is attached. */
export class EffectRecorder implements Monitor {
  readonly effects: Effects = {
    reads: { memory: new Map(), kernel: new Set() },
    writes: { memory: new Map(), kernel: new Set() },
  };

  watchesPage(): boolean {
    return true;
  }

  access({ id }: AddressSpace, address: Address, size: number, write: boolean): boolean {
    const { memory } = this.effects[write ? 'writes' : 'reads'];
    memory.set(id, withRange(memory.get(id) ?? [], address, address + size));
    return true;
  }

  inspection(space: AddressSpace, address: Address, size: number): void {
    this.access(space, address, size, false);
  }

  remap(space: AddressSpace, { start, end }: AddressRange): void {
    this.access(space, start, end - start, true);
  }

  kernelAccess(key: KernelKey, write: boolean): void {
    this.effects[write ? 'writes' : 'reads'].kernel.add(key);
  }
}
