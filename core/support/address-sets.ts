import type { Address } from '../support/architecture';

type Addresses = ReadonlySet<Address>;

export const NO_ADDRESSES: Addresses = new Set();

const unions = new WeakMap<Addresses, WeakMap<Addresses, Addresses>>();

/** Gives the same object for the same pair, because the processor caches its work by a set's identity. */
export function unionOf(first: Addresses, second: Addresses): Addresses {
  if (second.size === 0) return first;
  if (first.size === 0) return second;
  let withFirst = unions.get(first);
  if (!withFirst) unions.set(first, (withFirst = new WeakMap()));
  let union = withFirst.get(second);
  if (!union) withFirst.set(second, (union = new Set([...first, ...second])));
  return union;
}
