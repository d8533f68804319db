import { littleEndian } from './bytes';
import { numberOf, signed, type Evaluator } from './evaluator';
import type { Subsection, SectionWriter } from './output';
import type { BlockOffset } from './sections';
import type { Site } from './source/statement';
import type { AssemblyExpression, SymbolValue } from './symbols';
import { AssemblyError } from './target';

/** A value in a literal pool. It has a place once the pool is written out. */
export interface Literal {
  readonly site: Site;
  readonly expression: AssemblyExpression;
  readonly size: number;
  place?: BlockOffset;
}

/** The values that instructions load from memory that the assembler sets aside: literal pools and the offset table. */
export class Pools {
  private readonly waiting = new Map<string, { destination: Subsection; literals: Map<string, Literal> }>();
  private readonly tableEntries = new Map<string, BlockOffset>();

  constructor(
    private readonly output: SectionWriter,
    private readonly evaluator: Evaluator,
  ) {}

  literal(site: Site, expression: AssemblyExpression, size: number): Literal {
    this.expectReading(expression);
    const destination = this.output.current;
    const pool = this.waiting.get(poolKey(destination)) ?? { destination, literals: new Map<string, Literal>() };
    this.waiting.set(poolKey(destination), pool);
    const key = `${size} ${this.identity(expression, site)}`;
    const literal = pool.literals.get(key) ?? { site, expression, size };
    pool.literals.set(key, literal);
    return literal;
  }

  /** Writes out the current section's pool, as `.ltorg` does. */
  flush(): void {
    const { output } = this;
    const literals = [...(this.waiting.get(poolKey(output.current))?.literals.values() ?? [])];
    this.waiting.delete(poolKey(output.current));
    let alignment = 0;
    for (const literal of literals.sort((a, b) => a.size - b.size)) {
      const { site, expression, size } = literal;
      if (size !== alignment) output.align(site, (alignment = size));
      literal.place = output.emit(site, size, () => this.bytesOf(expression, size));
    }
  }

  flushAll(): void {
    for (const { destination } of [...this.waiting.values()]) this.output.within(destination, () => this.flush());
  }

  tableStart(): BlockOffset {
    const section = this.output.section('.got');
    section.alignment = Math.max(section.alignment, 8);
    return { block: section.openBlock(0), offset: 0 };
  }

  tableEntry(site: Site, expression: AssemblyExpression): BlockOffset {
    const key = this.identity(expression, site);
    let place = this.tableEntries.get(key);
    if (!place) {
      this.expectReading(expression);
      const destination = { section: this.tableStart().block.section, subsection: 0 };
      place = this.output.within(destination, () => this.output.emit(site, 8, () => this.bytesOf(expression, 8)));
      this.tableEntries.set(key, place);
    }
    return place;
  }

  private bytesOf(expression: AssemblyExpression, size: number): Uint8Array {
    const value = this.evaluator.evaluate(expression) ?? { offset: 0n };
    const bias = value.block?.section.flags.threadLocal ? this.evaluator.threadLocalOffset : 0;
    return littleEndian(numberOf(value) + BigInt(bias), size);
  }

  private expectReading({ from, to }: AssemblyExpression): void {
    if (this.evaluator.stage === 'reading') return;
    throw new AssemblyError('The symbols of this instruction must be defined before it', from, to);
  }

  /** Equal for expressions that are sure to have the same value. */
  private identity(expression: AssemblyExpression, site: Site): string {
    const ofValue = ({ block, offset }: SymbolValue): string =>
      block ? `@${site.sequence}:${offset}` : `${signed(offset)}`;
    const describe = (node: AssemblyExpression): string => {
      if (node.kind === 'value') return ofValue(node.value);
      if (node.kind === 'symbol') return `#${node.binding.id}${node.operator ?? ''}`;
      if (node.kind === 'unary') return `${node.operator}(${describe(node.operand)})`;
      return `(${describe(node.left)}${node.operator}${describe(node.right)})`;
    };
    const value = this.evaluator.evaluate(expression);
    return value && !value.block && expression.kind !== 'symbol' ? ofValue(value) : describe(expression);
  }
}

function poolKey({ section, subsection }: Subsection): string {
  return `${subsection} ${section.name}`;
}
