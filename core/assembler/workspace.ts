import type { AssemblyRequest } from './assembly';
import type { Dialect } from './dialect';
import { Evaluator } from './evaluator';
import { type NameResolver, parseExpression } from './expression-parser';
import { Quota, MAX_EXPANDED_CHARACTERS, MAX_STATEMENTS } from './limits';
import { SectionWriter } from './output';
import { Pools } from './pools';
import { Problems } from './problems';
import type { BlockOffset } from './sections';
import { fieldError, type OperandField, quote } from './source/operands';
import type { Site } from './source/statement';
import {
  type AssemblyExpression,
  type AssemblySymbol,
  type Binding,
  isDefined,
  type SymbolDefinition,
  Symbols,
} from './symbols';
import { type AssemblerTarget, AssemblyError } from './target';

const OFFSET_TABLE = '_GLOBAL_OFFSET_TABLE_';

export function placeExpression({ block, offset }: BlockOffset, from = 0, to = 0): AssemblyExpression {
  return { kind: 'value', value: { block, offset: BigInt(offset) }, from, to };
}

/** All that one assembly has gathered, and the meaning that it gives to names. */
export class Workspace {
  readonly target: AssemblerTarget;
  readonly dialect: Dialect;
  readonly problems = new Problems();
  readonly symbols = new Symbols();
  readonly output = new SectionWriter();
  readonly evaluator = new Evaluator(this.problems, (binding) => this.namesLike(binding));
  readonly pools = new Pools(this.output, this.evaluator);
  readonly includes = new Set<string>();
  readonly statements = new Quota(
    MAX_STATEMENTS,
    (limit) => `The source has more than ${limit} statements and data items, with its macros and repeats expanded`,
  );
  readonly expandedText = new Quota(
    MAX_EXPANDED_CHARACTERS,
    (limit) => `Macros and repeats expand to more than ${limit} characters`,
  );
  syntax: 'att' | 'intel' = 'att';
  /** Replaced, never changed, so that each instruction keeps the names that it was read with. */
  registerAliases: ReadonlyMap<string, string> = new Map();
  /** The statement in hand, which a refusal points at. */
  site?: Site;
  /** For each unit, the predefined names that it used and then went on to define. */
  readonly definedAfterUse = new Set<string>();
  private readonly predefinedUses = new Map<string, number>();

  constructor(
    readonly request: AssemblyRequest,
    private readonly notPredefined: ReadonlySet<string>,
  ) {
    this.target = request.target;
    this.dialect = request.target.dialect;
  }

  /** `here` is the value of `.`. */
  parse(site: Site, from: number, to: number, here: BlockOffset = this.output.here()): AssemblyExpression {
    return parseExpression(site.operands, from, to, this.resolver(site, here));
  }

  /** An operand whose value decides what is read or emitted next. */
  constant(site: Site, field: OperandField): bigint {
    const value = this.evaluator.number(this.parse(site, field.from, field.to));
    if (value !== undefined) return value;
    const need = 'define its symbols first, and take no distance across a branch or an alignment';
    throw fieldError(field, `The value of ${quote(field.text)} must be known at this point: ${need}`);
  }

  isDefined(name: string, site: Site): boolean {
    return isDefined(this.symbols.find(name, site.unit)) || this.predefined(name, site) !== undefined;
  }

  define(name: string, definition: SymbolDefinition, field?: OperandField): AssemblySymbol {
    const { unit, sequence } = definition.site;
    const key = `${unit} ${name}`;
    if ((this.predefinedUses.get(key) ?? sequence) < sequence) this.definedAfterUse.add(key);
    return this.symbols.define(this.symbols.get(name, unit), definition, field?.from, field?.to).symbol;
  }

  private predefined(name: string, { unit }: Site): bigint | undefined {
    const value = this.request.constants.get(name);
    return value === undefined || this.notPredefined.has(`${unit} ${name}`) ? undefined : value;
  }

  /** Within an `.eqv`, `use` stands for the place of every name. */
  private resolver(site: Site, here: BlockOffset, use?: { from: number; to: number }): NameResolver {
    return {
      intel: site.syntax === 'intel',
      name: (name, operator, start, end, depth) => {
        const { from, to } = use ?? { from: start, to: end };
        if (name === '.') return placeExpression(here, from, to);
        if (name === OFFSET_TABLE && this.dialect.namesOffsetTable) {
          return placeExpression(this.pools.tableStart(), from, to);
        }
        const symbol = this.symbols.get(name, site.unit);
        if (!use) symbol.references.push({ site, from, to });
        if (symbol.formula === undefined) return this.reference(site, symbol, operator, from, to);
        this.expandedText.spend(symbol.formula.length + 16);
        const inner = this.resolver(site, here, { from, to });
        try {
          return { ...parseExpression(symbol.formula, 0, symbol.formula.length, inner, depth + 1), from, to };
        } catch (error) {
          throw error instanceof AssemblyError ? new AssemblyError(error.message, from, to) : error;
        }
      },
      numericLabel: (name, forward, from, to) => {
        const symbol = this.symbols.get(name, site.unit);
        const binding = this.symbols.bindNumeric(symbol, site, forward);
        if (!binding) throw new AssemblyError(`No label \`${name}:\` comes before this`, from, to);
        return { kind: 'symbol', binding, from, to };
      },
    };
  }

  private reference(
    site: Site,
    symbol: AssemblySymbol,
    operator: string | undefined,
    from: number,
    to: number,
  ): AssemblyExpression {
    const binding = this.symbols.bind(symbol, site);
    const defined = binding.definition && binding.definition.site.sequence < site.sequence;
    const constant = defined ? undefined : this.predefined(symbol.name, site);
    if (constant !== undefined) {
      const key = `${site.unit} ${symbol.name}`;
      if (!this.predefinedUses.has(key)) this.predefinedUses.set(key, site.sequence);
      return { kind: 'value', value: { offset: constant }, from, to };
    }
    const plain = { kind: 'symbol', binding, from, to } as const;
    if (operator === undefined) return plain;
    if (operator === 'plt' || operator === 'tpoff') return { ...plain, operator };
    const end = to + 1 + operator.length;
    if (operator !== 'gotpcrel' && operator !== 'gottpoff') {
      const cure = /^(?:tls|dtp)/.test(operator)
        ? 'compile with -ftls-model=initial-exec, or without -fPIC'
        : 'use @PLT, @GOTPCREL, @tpoff or @gottpoff';
      throw new AssemblyError(`${quote(`@${operator}`)} is not supported: ${cure}`, to, end);
    }
    if (!/\brip\b/i.test(site.operands)) throw new AssemblyError(`\`@${operator}\` must be relative to rip`, to, end);
    const entry = this.pools.tableEntry(site, operator === 'gottpoff' ? { ...plain, operator: 'tpoff' } : plain);
    return placeExpression(entry, from, end);
  }

  private namesLike({ symbol }: Binding): string[] {
    const unit = symbol.references[0]?.site.unit ?? 0;
    return this.problems.similar(symbol.name, () => [...this.symbols.namesFor(unit), ...this.request.constants.keys()]);
  }
}
