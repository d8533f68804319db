import type { Module } from '../../image/image';
import { cached } from '../../image/lazy';
import type { AddressSpace } from '../../memory/address-space';
import type { AccessObserver, Memory } from '../../memory/memory';
import type { Monitor, Rule } from '../../monitors/monitor';
import { NO_ADDRESSES, unionOf } from '../../support/address-sets';
import type { Address, AddressRange } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import { hashPlain } from '../../support/plain-data';

type Hook = keyof Monitor;
/** The monitors that have each method. */
type Listeners = { readonly [Name in Hook]: readonly Required<Pick<Monitor, Name>>[] };

// prettier-ignore
const HOOKS = [
  'stops', 'before', 'boundary', 'reached', 'event', 'time', 'output', 'kernelAccess', 'inspection', 'stuck', 'processEnded',
  'runEnded', 'watchesPage', 'halts', 'access', 'remap',
] as const satisfies readonly Hook[];

/** All the monitors of one machine, which its memory sees as one observer. */
export class MonitorSet implements AccessObserver {
  on!: Listeners;
  /** Off while an instruction that was halted is run by itself. */
  mayHalt = true;
  private monitors: readonly Monitor[] = [];
  private rules: readonly Rule[] = [];
  private stateful: readonly Rule[] = [];
  private stopsByModules = new WeakMap<readonly Module[], ReadonlySet<Address>>();

  constructor(private readonly memory: Memory) {
    this.replace([]);
  }

  install(rules: readonly Rule[]): void {
    this.rules = rules;
    this.stateful = rules.filter((rule) => 'state' in rule);
    this.replace(rules);
  }

  attach(monitor: Monitor): void {
    this.replace([...this.monitors, monitor]);
  }

  detach(monitor: Monitor): void {
    this.replace(this.monitors.filter((other) => other !== monitor));
  }

  /** Leaves only the rules attached while `act` runs. */
  withRulesAlone<Result>(act: () => Result): Result {
    const { monitors, on, stopsByModules } = this;
    this.replace(this.rules);
    try {
      return act();
    } finally {
      Object.assign(this, { monitors, on, stopsByModules });
      this.rewatch();
    }
  }

  rewatch(): void {
    this.memory.observe(this.on.watchesPage.length + this.on.remap.length > 0 ? this : undefined);
  }

  stopsIn(modules: readonly Module[]): ReadonlySet<Address> {
    return cached(this.stopsByModules, modules, () =>
      this.on.stops.map((monitor) => monitor.stops(modules)).reduce(unionOf, NO_ADDRESSES),
    );
  }

  snapshot(): readonly unknown[] {
    return this.stateful.map(({ state }) => state);
  }

  restore(states: readonly unknown[]): void {
    this.stateful.forEach((rule, index) => (rule.state = states[index]));
  }

  hash(hasher: Hasher): void {
    for (const { state } of this.stateful) hashPlain(hasher, state);
  }

  watchesPage(space: AddressSpace, page: Address): boolean {
    for (const monitor of this.on.watchesPage) if (monitor.watchesPage(space, page)) return true;
    return false;
  }

  halts(space: AddressSpace, address: Address, size: number, write: boolean): boolean {
    if (this.mayHalt) for (const monitor of this.on.halts) if (monitor.halts(space, address, size, write)) return true;
    return false;
  }

  access(space: AddressSpace, address: Address, size: number, write: boolean): boolean {
    let isMuted = true;
    for (const monitor of this.on.access) if (!monitor.access(space, address, size, write)) isMuted = false;
    return isMuted;
  }

  remap(space: AddressSpace, range: AddressRange): void {
    for (const monitor of this.on.remap) monitor.remap(space, range);
  }

  private replace(monitors: readonly Monitor[]): void {
    const listeners = HOOKS.map((hook) => [hook, monitors.filter((monitor) => monitor[hook])]);
    this.monitors = monitors;
    this.on = Object.fromEntries(listeners) as Listeners;
    this.stopsByModules = new WeakMap();
    this.rewatch();
  }
}
