/** Lines and columns count from 1, columns in UTF-16 code units. */
export interface TextPosition {
  readonly line: number;
  readonly column: number;
}

/** A stretch of one file; `end` is just past it. */
export interface Span {
  readonly file: string;
  readonly start: TextPosition;
  readonly end: TextPosition;
}

export interface Diagnostic {
  readonly span: Span;
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** Other places that explain it, such as the uses of the macro that it lies in. */
  readonly related?: readonly { readonly span: Span; readonly message: string }[];
  /** Likely replacements for the span's text, best first. */
  readonly suggestions?: readonly string[];
}

export function formatDiagnostic({ span, severity, message }: Diagnostic): string {
  return `${span.file}:${span.start.line}:${span.start.column}: ${severity}: ${message}`;
}

/** By file, in the order that files first appear, and then by place. */
export function inReadingOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const files = [...new Set(diagnostics.map(({ span }) => span.file))];
  return diagnostics.toSorted(
    ({ span: a }, { span: b }) =>
      files.indexOf(a.file) - files.indexOf(b.file) || a.start.line - b.start.line || a.start.column - b.start.column,
  );
}

/** The user's input is at fault, and the message is written for them. */
export class InputError extends Error {}
