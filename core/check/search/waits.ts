import { type AddressSpace, pagesOf } from '../../memory/address-space';
import type { Monitor } from '../../monitors/monitor';
import { findWaitLoop, longestLapSought, type WaitLoop } from '../../schedule/livelock/wait-loop';
import { NO_ADDRESSES } from '../../support/address-sets';
import type { Address } from '../../support/architecture';
import { Hasher } from '../../support/hasher';
import { overlaps } from '../../support/range-set';
import type { OptionScope } from './options';
import type { OpenWait, SearchPath } from './path';

/** After a look at a place has found no wait, the next comes this many times as far into the loop. */
const PATIENCE = 8;

/**
 * Applies `limit laps`. Past that many laps of a wait, its counters are left out of the state, so that it becomes a
 * cycle like any other spin. One that may give up is followed with no more switches, until it does or stalls the others.
 */
export class WaitWatch implements Monitor {
  /** By address: how far into a loop the next look there must be. */
  private readonly nextLooks = new Map<Address, number>();
  private readonly knownWaits = new Set<Address>();
  private readonly pages = new Set<Address>();
  private beganInLoop = false;

  constructor(private readonly scope: OptionScope & { path: SearchPath }) {}

  /** The current thread's wait, if it only polls and has had its laps. */
  get polling(): OpenWait | undefined {
    const wait = this.own();
    return wait?.loop.polls && this.isLong(wait) ? wait : undefined;
  }

  get exits(): ReadonlySet<Address> {
    return this.own()?.loop.exits ?? NO_ADDRESSES;
  }

  /** The loops that have had their laps. */
  get longLoops(): WaitLoop[] {
    return this.scope.path.waits.flatMap((wait) => (this.isLong(wait) ? [wait.loop] : []));
  }

  /** The current thread seems to have spent `steps` in a loop whose laps take at most `most`. */
  suspect(steps: number, most: number): void {
    const { machine, path } = this.scope;
    const { current, kernel } = machine;
    const { pc } = current.registers;
    if (current.exited || this.own() || steps < (this.nextLooks.get(pc) ?? 0)) return;
    const loop = findWaitLoop(machine, current, Math.min(most, longestLapSought(machine)));
    const addresses = loop ? [...loop.counters.keys()] : [pc];
    if (!loop?.counts && !loop?.polls) {
      for (const address of addresses) if (!this.knownWaits.has(address)) this.nextLooks.set(address, steps * PATIENCE);
      return;
    }
    for (const address of addresses) {
      this.knownWaits.add(address);
      this.nextLooks.delete(address);
    }
    for (const page of pagesOf(loop.counterBytes)) this.pages.add(page);
    machine.rewatch();
    const wait = { loop, from: current.instructions, handlerDepth: kernel.view.handlerDepth(current) };
    this.scope.path = { ...path, waits: [...path.waits, wait].sort((a, b) => a.loop.thread - b.loop.thread) };
  }

  beforeStep(): void {
    this.beganInLoop = this.own()?.loop.counters.has(this.scope.machine.current.registers.pc) ?? false;
  }

  afterStep(): void {
    const { machine } = this.scope;
    const { current } = machine;
    for (const wait of this.scope.path.waits) if (machine.thread(wait.loop.thread).exited) this.end(wait);
    const wait = this.own();
    if (!wait || wait.loop.counters.has(current.registers.pc) || machine.activity(current) !== 'user') return;
    const isInHandler = machine.kernel.view.handlerDepth(current) > wait.handlerDepth;
    if (wait.loop.polls || !isInHandler || wait.loop.exits.has(current.registers.pc)) this.end(wait);
  }

  watchesPage(_space: AddressSpace, page: Address): boolean {
    return this.pages.has(page);
  }

  /** Once something else looks at a counter, states in which it saw different values must stay apart. */
  access(space: AddressSpace, address: Address, size: number): boolean {
    const own = this.own();
    if (own && this.beganInLoop && overlaps(own.loop.counterBytes, address, address + size)) return true;
    return !this.inspection(space, address, size);
  }

  inspection(space: AddressSpace, address: Address, size: number): boolean {
    const { path } = this.scope;
    const isCounter = ({ loop }: OpenWait): boolean =>
      loop.space === space.id && overlaps(loop.counterBytes, address, address + size);
    if (!path.waits.some(isCounter)) return false;
    const [countsSeen] = new Hasher().words(space.peek(address, size)).digest();
    this.scope.path = { ...path, countsSeen };
    return true;
  }

  private own(): OpenWait | undefined {
    const { path, machine } = this.scope;
    return path.waits.length === 0 ? undefined : path.waits.find(({ loop }) => loop.thread === machine.current.id);
  }

  private isLong({ loop, from }: OpenWait): boolean {
    const { machine, limits } = this.scope;
    return machine.thread(loop.thread).instructions - from >= limits.laps * loop.instructionsALap;
  }

  private end(wait: OpenWait): void {
    const { scope } = this;
    const waits = scope.path.waits.filter((other) => other !== wait);
    scope.path = { ...scope.path, waits, countsSeen: waits.length > 0 ? scope.path.countsSeen : 0 };
    scope.machine.unmute();
  }
}
