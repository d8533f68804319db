import type { Address, AddressRange } from '../support/architecture';
import type { ImageSymbol, SymbolTable } from './image';
import { lazy } from './lazy';
import { lastAtOrBefore, RangeIndex } from './range-index';

/**
 * Of two symbols with one name, the first given is found. Of two names for one address, the plainer is shown, so
 * `read` and not `__libc_read`, and then the first given. A function is called once, when the table is first used.
 */
export function createSymbolTable(
  symbols: readonly ImageSymbol[] | (() => readonly ImageSymbol[]),
  sections: () => readonly { readonly address: Address; readonly size: number }[] = () => [],
): SymbolTable {
  const all = typeof symbols === 'function' ? lazy(symbols) : () => symbols;
  const byName = lazy(
    () =>
      new Map(
        all()
          .map((symbol) => [symbol.name, symbol] as const)
          .reverse(),
      ),
  );
  // Searches settle on the last of equals, so the best name for an address goes last.
  const byAddress = lazy(() =>
    all()
      .filter(({ kind }) => kind !== 'thread-local')
      .reverse()
      .sort((a, b) => a.address - b.address || obscurity(b) - obscurity(a)),
  );
  const extents = lazy(
    () =>
      new RangeIndex(
        byAddress().map((symbol) => ({ start: symbol.address, end: symbol.address + (symbol.size ?? 0), symbol })),
      ),
  );
  const sectionExtents = lazy(
    () =>
      new RangeIndex<AddressRange>(sections().map(({ address, size }) => ({ start: address, end: address + size }))),
  );
  const labelOver = (address: Address): ImageSymbol | undefined => {
    const index = lastAtOrBefore(byAddress(), address, (symbol) => symbol.address);
    if (index < 0) return undefined;
    const label = byAddress()[index];
    if (label.address === address) return label;
    // It ends with the symbol that it is or lies in, and with its section.
    const hasEnded = extents().at(label.address) || sectionExtents().at(label.address) !== sectionExtents().at(address);
    return hasEnded ? undefined : label;
  };
  return {
    get all() {
      return all();
    },
    find: (name) => byName().get(name),
    nearest: (address) => extents().at(address)?.symbol ?? labelOver(address),
  };
}

function obscurity({ name }: ImageSymbol): number {
  return name.search(/[^_]|$/) + (/[@.]/.test(name) ? 4 : 0);
}
