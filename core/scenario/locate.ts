import type { Module } from '../image/image';
import { cached } from '../image/lazy';
import { findSymbol } from '../image/modules';
import type { Address } from '../support/architecture';
import type { Location } from './scenario';

/** None while the library that holds it is not loaded; several for a line that was inlined or unrolled. */
export function addressesOf(modules: readonly Module[], location: Location): Address[] {
  if (location.kind === 'symbol') {
    const found = findSymbol(modules, location.symbol);
    return found ? [found.module.bias + found.symbol.address + location.offset] : [];
  }
  return modules.flatMap(
    ({ image, bias }) => image.lines.find(location.file, location.line)?.addresses.map((at) => at + bias) ?? [],
  );
}

interface Located<Statement> {
  readonly byAddress: ReadonlyMap<Address, readonly Statement[]>;
  readonly addresses: ReadonlySet<Address>;
}

const NONE: readonly never[] = [];

/** Statements by the addresses of their locations, which are found again whenever a process loads a module. */
export class LocationIndex<Statement extends { readonly location: Location }> {
  private readonly byModules = new WeakMap<readonly Module[], Located<Statement>>();

  constructor(private readonly statements: readonly Statement[]) {}

  addressesIn(modules: readonly Module[]): ReadonlySet<Address> {
    return this.locate(modules).addresses;
  }

  at(modules: readonly Module[], address: Address): readonly Statement[] {
    return this.locate(modules).byAddress.get(address) ?? NONE;
  }

  private locate(modules: readonly Module[]): Located<Statement> {
    return cached(this.byModules, modules, () => {
      const byAddress = new Map<Address, Statement[]>();
      for (const statement of this.statements) {
        for (const address of new Set(addressesOf(modules, statement.location))) {
          cached(byAddress, address, () => []).push(statement);
        }
      }
      return { byAddress, addresses: new Set(byAddress.keys()) };
    });
  }
}
