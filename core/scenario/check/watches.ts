import { type Expression, MAX_EXPRESSION_DEPTH, operandsOf } from '../expression';
import type { ScenarioNames } from '../names';
import type { DiagnosticReporter } from '../reporter';
import type { Watch } from '../scenario';
import { statementsOf } from '../syntax/tree';
import { checkExpression } from './expressions';

/** Watches that each use the one before twice would otherwise take exponential time to read. */
export const MAX_WATCH_TERMS = 100_000;

export function checkWatches(names: ScenarioNames, reporter: DiagnosticReporter): Watch[] {
  const watches = new Map<string, Watch>();
  for (const { name, expression, format, span } of statementsOf(names.environment.trees, 'watch')) {
    const watch = { span, name: name.text, expression, format };
    for (const part of expressionsOf(watch)) checkExpression(part, names, reporter, name.text);
    const earlier = watches.get(name.text);
    if (earlier) reporter.conflict(name.span, `There is already a watch \`${name.text}\``, earlier.span);
    else watches.set(name.text, watch);
  }
  new WatchExpander(watches, reporter).expandAll();
  return [...watches.values()];
}

function expressionsOf({ expression, format }: Watch): Expression[] {
  return format.kind === 'siginfo' ? [expression, format.count] : [expression];
}

/** The size of an expression once each watch in it is replaced by its own. */
interface Extent {
  readonly terms: number;
  readonly depth: number;
}

const NOTHING: Extent = { terms: 0, depth: 0 };

/** Finds the watches that could never be read: those in a circle, and those too large. */
class WatchExpander {
  private readonly extents = new Map<string, Extent>();
  private readonly open: string[] = [];

  constructor(
    private readonly watches: ReadonlyMap<string, Watch>,
    private readonly reporter: DiagnosticReporter,
  ) {}

  expandAll(): void {
    for (const watch of this.watches.values()) this.expand(watch, 0);
  }

  private expand(watch: Watch, level: number): Extent {
    const { name } = watch;
    const known = this.extents.get(name);
    if (known) return known;
    if (this.open.includes(name)) {
      const circle = [...this.open.slice(this.open.indexOf(name)), name].join(' → ');
      return this.refuse(watch, `These watches use each other in a circle: ${circle}`);
    }
    const tooDeep = `With the watches that it is joined to, \`${name}\` nests deeper than the limit of ${MAX_EXPRESSION_DEPTH}`;
    if (level > MAX_EXPRESSION_DEPTH) return this.refuse(watch, tooDeep);

    this.open.push(name);
    const extent = this.measure(expressionsOf(watch), level);
    this.open.pop();
    if (extent.depth > MAX_EXPRESSION_DEPTH + 1) return this.refuse(watch, tooDeep);
    if (extent.terms > MAX_WATCH_TERMS) {
      return this.refuse(
        watch,
        `With the watches that it uses, \`${name}\` has more than the limit of ${MAX_WATCH_TERMS} terms`,
      );
    }
    this.extents.set(name, extent);
    return extent;
  }

  private measure(expressions: readonly Expression[], level: number): Extent {
    let [terms, depth] = [0, 0];
    for (const expression of expressions) {
      const isOther = expression.kind === 'name' && expression.name !== this.open.at(-1);
      const used = isOther ? this.watches.get(expression.name) : undefined;
      const inner = used ? this.expand(used, level + 1) : this.measure(operandsOf(expression), level + 1);
      terms += inner.terms + 1;
      depth = Math.max(depth, inner.depth + 1);
    }
    return { terms, depth };
  }

  private refuse({ name, span }: Watch, message: string): Extent {
    this.reporter.error(span, message);
    this.extents.set(name, NOTHING);
    return NOTHING;
  }
}
