import type { Module } from '../image/image';
import { cached } from '../image/lazy';
import { findSymbol } from '../image/modules';
import type { Address, AddressRange } from '../support/architecture';
import type { Span } from '../support/diagnostic';
import type { Location, Scenario } from './scenario';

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

/** All the code that the compiler made from one function, at run-time addresses. */
export interface RoutineCopies {
  /** Those that are called: the out-of-line body and its clones. */
  readonly entries: readonly Address[];
  readonly inlined: readonly { readonly entry: Address; readonly ranges: readonly AddressRange[] }[];
}

export function copiesOfRoutine(modules: readonly Module[], location: Location): RoutineCopies {
  return { entries: addressesOf(modules, location), inlined: [] };
}

/** The scenario's locations and functions some of whose copies could not be found. */
export function missingCopies(scenario: Scenario): { span: Span; reason: string }[] {
  const { code } = scenario;
  if (code.kind !== 'program') return [];
  return locationsOf(scenario).flatMap((location) => {
    const isInDoubt =
      location.kind === 'line' &&
      [code.image, ...code.libraries].some(({ lines }) => lines.find(location.file, location.line)?.mayMissCopies);
    const reason = `The optimiser has split or copied ${location.text}, and not every copy could be found`;
    return isInDoubt ? [{ span: location.span, reason }] : [];
  });
}

function locationsOf({ signals, events, assertions, allowances }: Scenario): Location[] {
  return [
    ...signals.flatMap(({ when }) => {
      if (when.kind === 'between') return [when.from, when.to];
      return when.kind === 'at' ? when.location : when.kind === 'during' ? when.routine : [];
    }),
    ...[...events, ...assertions].map(({ location }) => location),
    ...allowances.flatMap((allowance) => (allowance.kind === 'failure' ? allowance.routine : [])),
  ];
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
