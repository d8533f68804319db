import { fromLittleEndian } from '../../image/byte-reader';
import type { AddressSpace } from '../../memory/address-space';
import type { Address } from '../../support/architecture';
import { Signal } from '../common/posix-signals';
import { has, setOf, type SignalSet } from '../common/signal-set';
import { GROUP_SIZE, INHIBIT_BIT, IS_STOP_BIT, PROCCTL, RING_CAPACITY, RTSIG, SIGCTL } from './abi';
import type { Context, SigEntry, RedoxSystem } from './state';

export interface RingEntry {
  readonly slot: number;
  readonly signal: number;
  readonly value: bigint;
}

/** The two signals whose bits in `ctl[0]` mean something else. */
const REUSED = setOf(Signal.SIGKILL, Signal.SIGSTOP);
const IS_STOP_BITS = new Map([
  [Signal.SIGTSTP, IS_STOP_BIT.SIGTSTP],
  [Signal.SIGTTIN, IS_STOP_BIT.SIGTTIN],
  [Signal.SIGTTOU, IS_STOP_BIT.SIGTTOU],
]);
const HALF = 0xffff_ffffn;
const SIGNO_MASK = 0x7fn;

export const TERMINAL_STOPS = [...IS_STOP_BITS.keys()];

/** A thread's `SigCtlRegion` and its process's `ProcCtlRegion`. Registration has checked that both can be written. */
export class ControlRegions {
  private constructor(
    private readonly space: AddressSpace,
    private readonly entry: SigEntry,
    private readonly load: (address: Address, size: number) => bigint,
  ) {}

  /** For the kernel's own accesses. */
  static of({ host }: RedoxSystem, { entry, process }: Context): ControlRegions | undefined {
    const { space } = host.process(process);
    return entry && new ControlRegions(space, entry, (address, size) => space.readUint(address, size));
  }

  /** For questions that are no part of the run. */
  static inspect({ host }: RedoxSystem, context: Context | undefined): ControlRegions | undefined {
    if (!context?.entry) return undefined;
    const thread = host.thread(context.id);
    return new ControlRegions(thread.process.space, context.entry, (address, size) =>
      fromLittleEndian(host.inspect(thread, address, size)),
    );
  }

  field(name: keyof typeof SIGCTL): bigint {
    return this.load(this.entry.threadRegion + SIGCTL[name], name === 'QHEAD' || name === 'QTAIL' ? 1 : 8);
  }

  setField(name: keyof typeof SIGCTL, value: bigint): void {
    this.space.writeUint(this.entry.threadRegion + SIGCTL[name], name === 'QTAIL' ? 1 : 8, value);
  }

  processSet(name: keyof typeof PROCCTL): SignalSet {
    return this.load(this.entry.processRegion + PROCCTL[name], 8);
  }

  word(group: number): bigint {
    return this.load(this.wordAddress(group), 8);
  }

  /** Both groups' halves, joined. */
  sets(): { pending: SignalSet; allowed: SignalSet } {
    const [standard, realTime] = [this.word(0), this.word(1)];
    return {
      pending: ((standard & HALF) | ((realTime & HALF) << 32n)) & ~REUSED,
      allowed: ((standard >> 32n) | (realTime & ~HALF)) & ~REUSED,
    };
  }

  deliverable(): SignalSet {
    const { pending, allowed } = this.sets();
    return (pending | this.processSet('PENDING')) & allowed;
  }

  isInhibited(): boolean {
    return (this.field('LOCAL_CTL') & INHIBIT_BIT) !== 0n;
  }

  actsAsStop(signal: number): boolean {
    const bit = IS_STOP_BITS.get(signal);
    return bit !== undefined && ((this.word(0) >> BigInt(bit)) & 1n) === 1n;
  }

  /** An atomic change of one pending bit. Says whether it was set before. */
  swapPending(owner: 'thread' | 'process', signal: number, pending: boolean): boolean {
    const group = Math.floor((signal - 1) / GROUP_SIZE);
    const address = owner === 'thread' ? this.wordAddress(group) : this.entry.processRegion + PROCCTL.PENDING;
    const member = owner === 'thread' ? signal - group * GROUP_SIZE : signal;
    const word = this.load(address, 8);
    if (has(word, member) !== pending) this.space.writeUint(address, 8, word ^ setOf(member));
    return has(word, member);
  }

  /** Fills the slot and then moves the tail. False if the ring is full. */
  enqueue(signal: number, value: bigint): boolean {
    if (this.ringLength() === RING_CAPACITY) return false;
    const tail = Number(this.field('QTAIL'));
    const address = this.slotAddress(tail % RING_CAPACITY);
    this.space.writeUint(address + RTSIG.SIGNO, 8, BigInt(signal));
    this.space.writeUint(address + RTSIG.SIGVAL, 8, BigInt.asUintN(64, value));
    this.setField('QTAIL', BigInt((tail + 1) & 0xff));
    return true;
  }

  /** From the head to the tail. */
  ring(): RingEntry[] {
    const head = Number(this.field('QHEAD'));
    return Array.from({ length: this.ringLength() }, (_, index) => {
      const slot = (head + index) % RING_CAPACITY;
      const address = this.slotAddress(slot);
      const signal = Number(this.load(address + RTSIG.SIGNO, 8) & SIGNO_MASK);
      return { slot, signal, value: BigInt.asIntN(64, this.load(address + RTSIG.SIGVAL, 8)) };
    });
  }

  /** Head and tail count on modulo 256, so all 32 slots can be used. The guest may have put anything in either. */
  private ringLength(): number {
    return Math.min(Number(this.field('QTAIL') - this.field('QHEAD')) & 0xff, RING_CAPACITY);
  }

  private wordAddress(group: number): Address {
    return this.entry.threadRegion + SIGCTL.CTL + 8 * group;
  }

  private slotAddress(slot: number): Address {
    return this.entry.threadRegion + SIGCTL.Q + slot * RTSIG.SIZE;
  }
}
