import type { Module } from '../../image/image';
import { symbolAddress } from '../../image/modules';
import { THREAD_RETURN } from '../../kernels/kernel-host';
import { addressesOf } from '../../scenario/locate';
import type { Location, Scenario } from '../../scenario/scenario';
import type { Address } from '../../support/architecture';

/** What the signal lines ask for at one instruction. They go by their index. */
export interface Probe {
  /** Lines that are sent here, or whose window opens here. */
  readonly starts: number[];
  /** Lines whose window has its last boundary here. */
  readonly ends: number[];
  /** The calls that bound a plain `anywhere` window. */
  landmark?: 'main' | 'exit' | 'pthread_create';
}

export interface Probes {
  readonly at: ReadonlyMap<Address, Probe>;
  readonly addresses: ReadonlySet<Address>;
}

/** Resolves the signal lines' locations among one process's modules. */
export function placeProbes(scenario: Scenario, modules: readonly Module[]): Probes {
  const at = new Map<Address, Probe>();
  const probeAt = (address: Address): Probe => {
    let probe = at.get(address);
    if (!probe) at.set(address, (probe = { starts: [], ends: [] }));
    return probe;
  };
  const probesAt = (location: Location): Probe[] => [...new Set(addressesOf(modules, location))].map(probeAt);

  scenario.signals.forEach(({ when }, line) => {
    const start =
      when.kind === 'at' ? when.location : when.kind === 'during' ? when.routine : when.kind === 'between' && when.from;
    if (start) for (const probe of probesAt(start)) probe.starts.push(line);
    if (when.kind === 'between') for (const probe of probesAt(when.to)) probe.ends.push(line);
  });

  if (scenario.code.kind === 'assembly') {
    probeAt(THREAD_RETURN).landmark = 'exit';
  } else if (scenario.signals.some(({ when }) => when.kind === 'anywhere')) {
    for (const landmark of ['main', 'exit', 'pthread_create'] as const) {
      const address = symbolAddress(modules, landmark);
      if (address !== undefined) probeAt(address).landmark = landmark;
    }
  }
  return { at, addresses: new Set(at.keys()) };
}
