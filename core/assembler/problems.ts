import type { Diagnostic, Span } from '../support/diagnostic';
import { closeMatches } from '../support/spelling';
import { LimitError, MAX_PROBLEMS } from './limits';
import { quote } from './source/operands';
import { nameSpan, operandSpan, wholeSpan, type Site } from './source/statement';
import { AssemblyError } from './target';

const MOST_RELATED = 8;
/** A mistake in a macro or a repeat is shown once, but each copy costs time. */
const COPIES_PER_PROBLEM = 10;

/** Gathers an assembly's diagnostics. */
export class Problems {
  readonly all: Diagnostic[] = [];
  private readonly seen = new Set<string>();
  private copies = 0;

  add(
    severity: Diagnostic['severity'],
    span: Span,
    message: string,
    { related, suggestions }: Pick<Diagnostic, 'related' | 'suggestions'> = {},
  ): void {
    const key = `${span.file}:${span.start.line}:${span.start.column}:${message}`;
    if (!this.seen.has(key)) {
      this.seen.add(key);
      const extras = { ...(related?.length ? { related } : {}), ...(suggestions?.length ? { suggestions } : {}) };
      this.all.push({ span, severity, message, ...extras });
    }
    if (this.all.length >= MAX_PROBLEMS || ++this.copies >= MAX_PROBLEMS * COPIES_PER_PROBLEM) {
      throw new LimitError('There are too many problems, so assembly stops');
    }
  }

  /** Anything but an `AssemblyError` is thrown on. */
  report(site: Site, error: unknown, advice?: string): void {
    if (!(error instanceof AssemblyError)) throw error;
    const { from, suggestions } = error;
    const to = Math.min(error.to ?? Infinity, site.operands.length);
    const span = from === undefined || from >= to ? nameSpan(site) : operandSpan(site, from, to);
    const hint = advice ?? (suggestions?.length ? `Did you mean ${quote(suggestions[0])}?` : undefined);
    const message = hint && !/did you mean/i.test(error.message) ? `${error.message}. ${hint}` : error.message;
    const related = [...(error instanceof ClashError ? [error.earlier] : []), ...macroUses(site)];
    this.add('error', span, message, { related, suggestions: advice ? undefined : suggestions });
  }

  warn(site: Site, message: string): void {
    this.add('warning', wholeSpan(site), message, { related: macroUses(site) });
  }

  /** The names most like a misspelt one, best first. Only the first few problems are worth the search. */
  similar(name: string, candidates: () => Iterable<string>): string[] {
    if (this.copies > 50 || name.length > 100) return [];
    return closeMatches(name, candidates());
  }
}

/** A second definition of a name. */
export class ClashError extends AssemblyError {
  readonly earlier: { readonly span: Span; readonly message: string };

  constructor(name: string, earlier: Span, from?: number, to?: number) {
    super(`${quote(name)} is already defined`, from, to);
    this.earlier = { span: earlier, message: 'The first definition' };
  }
}

export function macroUses({ expansions }: Site): { span: Span; message: string }[] {
  const shown = expansions.filter((_, index) => index < MOST_RELATED - 1 || index === expansions.length - 1);
  return shown.map(({ macro, span }) => ({ span, message: `In this use of ${quote(macro)}` }));
}
