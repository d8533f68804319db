import { type Diagnostic, InputError, type Span } from '../support/diagnostic';
import { closeMatches } from '../support/spelling';
import { didYouMean } from './wording';

export const MAX_DIAGNOSTICS = 1000;
/** A search of every known name is dear, and nobody reads past this many. */
const MAX_SPELLING_SEARCHES = 50;

export function startOf(file: string): Span {
  return { file, start: { line: 1, column: 1 }, end: { line: 1, column: 1 } };
}

export class DiagnosticReporter {
  readonly diagnostics: Diagnostic[] = [];
  hasErrors = false;
  private spellingSearches = 0;

  /** No more will be shown, so the work of explaining another error can be spared. */
  get isFull(): boolean {
    return this.hasErrors && this.diagnostics.length > MAX_DIAGNOSTICS;
  }

  add(diagnostic: Diagnostic): void {
    const isFirstError = diagnostic.severity === 'error' && !this.hasErrors;
    if (isFirstError) this.hasErrors = true;
    if (this.diagnostics.length < MAX_DIAGNOSTICS || isFirstError) this.diagnostics.push(diagnostic);
    else if (this.diagnostics.length === MAX_DIAGNOSTICS) {
      const { span, severity } = diagnostic;
      this.diagnostics.push({
        span,
        severity,
        message: `There are more than ${MAX_DIAGNOSTICS} problems, and the rest are not shown`,
      });
    }
  }

  error(span: Span, message: string, details: Pick<Diagnostic, 'related' | 'suggestions'> = {}): void {
    this.add({ span, severity: 'error', message, ...details });
  }

  warning(span: Span, message: string): void {
    this.add({ span, severity: 'warning', message });
  }

  /** An error in a statement that cannot stand beside an earlier one. */
  conflict(span: Span, message: string, earlier: Span): void {
    this.error(span, message, { related: [{ span: earlier, message: 'The other statement' }] });
  }

  /** An error for a name that is not among the candidates. `span` must cover just the name. */
  unknown(span: Span, name: string, message: string, candidates: () => Iterable<string>): void {
    const suggestions = this.spellingSearches++ < MAX_SPELLING_SEARCHES ? closeMatches(name, candidates()) : [];
    this.error(span, message + didYouMean(suggestions), { suggestions });
  }

  /** Reports an `InputError` at `span`. */
  attempt<T>(span: Span, action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.error(span, error.message);
      return undefined;
    }
  }
}
