import type { Scenario } from '../../core/scenario/scenario';
import { Hasher } from '../../core/support/hasher';

/** Each worker reads the scenario for itself, and shares of two versions of it would add up to neither. */
export function fingerprintOf(scenario: Scenario): string {
  const { code, signals, assertions, invariants, expectations, events, watches, limits, kernelOptions } = scenario;
  const start = code.kind === 'program' ? [code.arguments, code.environment, code.sysroot] : code.threads;
  const setting = [scenario.kernel.name, kernelOptions, start, code.image.symbols.all, [...scenario.constants]];
  const statements = [
    setting,
    signals,
    assertions,
    invariants,
    expectations,
    scenario.allowances,
    events,
    watches,
    limits,
  ];
  const hasher = new Hasher();
  hasher.text(JSON.stringify(statements, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value)));
  for (const { segments } of code.kind === 'program' ? [code.image, ...code.libraries] : [code.image]) {
    for (const { address, size, bytes } of segments) hasher.number(address).number(size).words(bytes);
  }
  return hasher.digest().join();
}
