import { expectFields } from '../source/operands';
import type { Site } from '../source/statement';
import { AssemblyError } from '../target';

/** Carries out one directive. Throws an `AssemblyError`. */
export type Directive = (site: Site) => void;

/** Keyed by names without their dots; a key may hold several, with spaces between. */
export type Directives = Record<string, Directive>;

/** A directive that takes no operands. It acts before it complains, so that one mistake draws one error. */
export function bare(act: Directive): Directive {
  return (site) => {
    act(site);
    expectFields(site, '');
  };
}

export function refuse(reason: string): Directive {
  return () => {
    throw new AssemblyError(reason);
  };
}
