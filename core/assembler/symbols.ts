import { lastAtOrBefore } from '../image/range-index';
import type { Span } from '../support/diagnostic';
import { ClashError } from './problems';
import type { Block } from './sections';
import { operandSpan, type Site } from './source/statement';

/** A plain number, or an offset from the start of a block. */
export interface SymbolValue {
  readonly offset: bigint;
  readonly block?: Block;
  /** A linker could bind it elsewhere, so GNU `as` gives a branch to it the long form. */
  readonly preemptible?: boolean;
}

export type AssemblyExpression = { readonly from: number; readonly to: number } & (
  | { readonly kind: 'value'; readonly value: SymbolValue }
  | { readonly kind: 'symbol'; readonly binding: Binding; readonly operator?: SymbolOperator }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: AssemblyExpression }
  | {
      readonly kind: 'binary';
      readonly operator: string;
      readonly left: AssemblyExpression;
      readonly right: AssemblyExpression;
    }
);

export type SymbolOperator = 'plt' | 'tpoff';

/** A name, with all that directives have said of it. */
export interface AssemblySymbol {
  readonly name: string;
  /** `.L` and numeric labels, which stay in their unit and out of the image. */
  readonly local: boolean;
  /** One for each `.set`, or for each instance of a numeric label. The last may still await its definition. */
  readonly bindings: Binding[];
  readonly references: { readonly site: Site; readonly from: number; readonly to: number }[];
  visibility?: 'global' | 'weak';
  hidden?: boolean;
  type?: 'function' | 'object';
  size?: { readonly site: Site; readonly expression: AssemblyExpression };
  /** The text of an `.eqv`, which is read afresh at each use. */
  formula?: string;
  /** What lies between a label and the next. */
  contents?: { items: number; scalarSize?: number; code: boolean };
}

/** One meaning of a name. */
export interface Binding {
  readonly id: number;
  readonly symbol: AssemblySymbol;
  definition?: SymbolDefinition;
}

export interface SymbolDefinition {
  readonly kind: 'label' | 'common' | 'set' | 'equiv';
  readonly site: Site;
  readonly span: Span;
  readonly expression: AssemblyExpression;
}

export class Symbols {
  private readonly byKey = new Map<string, AssemblySymbol>();
  private bindingCount = 0;

  all(): Iterable<AssemblySymbol> {
    return this.byKey.values();
  }

  find(name: string, unit: number): AssemblySymbol | undefined {
    return this.byKey.get(keyOf(name, unit));
  }

  get(name: string, unit: number): AssemblySymbol {
    const key = keyOf(name, unit);
    let symbol = this.byKey.get(key);
    if (!symbol) this.byKey.set(key, (symbol = { name, local: key !== name, bindings: [], references: [] }));
    return symbol;
  }

  /** The definition in force at a site, or else the first one after it. */
  bind(symbol: AssemblySymbol, site: Site): Binding {
    return symbol.bindings[Math.max(0, countBefore(symbol, site) - 1)] ?? this.newBinding(symbol);
  }

  /** `1f` or `1b`. */
  bindNumeric(symbol: AssemblySymbol, site: Site, forward: boolean): Binding | undefined {
    const before = countBefore(symbol, site);
    return forward ? (symbol.bindings[before] ?? this.newBinding(symbol)) : symbol.bindings[before - 1];
  }

  /** `from` and `to` place the name among the operands, for an error. */
  define(symbol: AssemblySymbol, definition: SymbolDefinition, from?: number, to?: number): Binding {
    const last = symbol.bindings.at(-1);
    const earlier = last?.definition;
    const replaces = earlier?.kind === 'set' && (definition.kind === 'set' || definition.kind === 'label');
    if (earlier && !replaces && !isNumeric(symbol.name)) throw new ClashError(symbol.name, earlier.span, from, to);
    const binding = last && !earlier ? last : this.newBinding(symbol);
    binding.definition = definition;
    return binding;
  }

  /** The defined names that a unit can see. */
  namesFor(unit: number): string[] {
    const visible = [...this.all()].filter((symbol) => isDefined(symbol) && this.find(symbol.name, unit) === symbol);
    return visible.map(({ name }) => name).filter((name) => !isNumeric(name));
  }

  private newBinding(symbol: AssemblySymbol): Binding {
    const binding = { id: this.bindingCount++, symbol, definition: undefined };
    symbol.bindings.push(binding);
    return binding;
  }
}

export function isNumeric(name: string): boolean {
  return name[0] >= '0' && name[0] <= '9';
}

export function isDefined(symbol: AssemblySymbol | undefined): boolean {
  return symbol?.bindings[0]?.definition !== undefined;
}

export function referenceSpans({ references }: AssemblySymbol): Span[] {
  return references.map(({ site, from, to }) => operandSpan(site, from, to));
}

function keyOf(name: string, unit: number): string {
  return name.startsWith('.L') || isNumeric(name) ? `${unit}\n${name}` : name;
}

function countBefore({ bindings }: AssemblySymbol, { sequence }: Site): number {
  return lastAtOrBefore(bindings, sequence - 1, ({ definition }) => definition?.site.sequence ?? Infinity) + 1;
}
