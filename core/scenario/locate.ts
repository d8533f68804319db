import type { Module } from '../image/image';
import { cached } from '../image/lazy';
import type { Address, AddressRange } from '../support/architecture';
import { findCopies, withOtherRegisters } from './copies';
import type { Copy } from './copies/copy';
import type { Expression } from './expression';
import type { Location } from './scenario';

export { missingCopies } from './copies/missing';

/** All the code that the compiler made from one function, at run-time addresses. */
export interface RoutineCopies {
  /** Those that are called: the out-of-line body and its clones. */
  readonly entries: readonly Address[];
  /** An entry lies within its ranges. Copies of one call that the optimiser has made share those. */
  readonly inlined: readonly { readonly entry: Address; readonly ranges: readonly AddressRange[] }[];
}

/** Where each copy of a function or a line starts. None while the library that holds it is not loaded. */
export function addressesOf(modules: readonly Module[], location: Location): Address[] {
  return [
    ...new Set(place(modules, location).flatMap(({ address, alsoRuns }) => (alsoRuns === 'otherwise' ? [] : address))),
  ];
}

export function copiesOfRoutine(modules: readonly Module[], location: Location): RoutineCopies {
  const copies = place(modules, location);
  return {
    entries: [...new Set(copies.flatMap(({ address, ranges }) => (ranges ? [] : address)))],
    inlined: copies.flatMap(({ address, ranges }) => (ranges ? { entry: address, ranges } : [])),
  };
}

/** A location's copies at run-time addresses. */
function place(modules: readonly Module[], location: Location): (Copy & { readonly lacksRegister: boolean })[] {
  const images = modules.map(({ image }) => image);
  return findCopies(images, location).flatMap((found) => {
    const { bias } = modules[images.indexOf(found.image)];
    const lacking = new Set(location.register ? withOtherRegisters(found, location) : []);
    return found.copies.map((copy) => ({
      ...copy,
      address: copy.address + bias,
      ranges: copy.ranges?.map(({ start, end }) => ({ start: start + bias, end: end + bias })),
      lacksRegister: lacking.has(copy),
    }));
  });
}

interface Located<Statement> {
  readonly byAddress: ReadonlyMap<Address, readonly Statement[]>;
  readonly addresses: ReadonlySet<Address>;
}

const NONE: readonly never[] = [];

/** Statements by the addresses of their locations, which are found again whenever a process loads a module. */
export class LocationIndex<Statement extends { readonly location: Location; readonly signal?: Expression }> {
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
        const copies = place(modules, statement.location).filter(({ alsoRuns }) => !alsoRuns);
        for (const { address, lacksRegister } of new Map(copies.map((copy) => [copy.address, copy])).values()) {
          const here = lacksRegister ? withoutRegisters(statement) : statement;
          if (here) cached(byAddress, address, () => []).push(here);
        }
      }
      return { byAddress, addresses: new Set(byAddress.keys()) };
    });
  }
}

/**
 * An assertion is left untried, and `missingCopies` says so. An event cannot be left out, or a count would be wrong:
 * it happens, with a signal that cannot be read.
 */
function withoutRegisters<Statement extends { readonly location: Location; readonly signal?: Expression }>(
  statement: Statement,
): Statement | undefined {
  const { location, signal } = statement;
  const reason = `\`$${location.register}\` may hold anything in an inlined copy or a clone of \`${location.text}\`. Use a variable instead, or mark the function \`noinline\` (\`noipa\` for GCC)`;
  return signal && { ...statement, signal: { span: signal.span, text: signal.text, kind: 'unavailable', reason } };
}
