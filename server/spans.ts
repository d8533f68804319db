import type * as lsp from 'vscode-languageserver';
import type { TextPosition, Span } from '../core/support/diagnostic';

/* The core counts lines and columns from 1, and the protocol from 0. Both count UTF-16 code units. */

export function toRange({ start, end }: Span): lsp.Range {
  const convert = ({ line, column }: TextPosition): lsp.Position => ({ line: line - 1, character: column - 1 });
  return { start: convert(start), end: convert(end) };
}

export function fromPosition({ line, character }: lsp.Position): TextPosition {
  return { line: line + 1, column: character + 1 };
}

export function comparePositions(a: TextPosition, b: TextPosition): number {
  return a.line - b.line || a.column - b.column;
}

/** A cursor just after a word is still on it. */
export function touches({ start, end }: Span, position: TextPosition): boolean {
  return comparePositions(start, position) <= 0 && comparePositions(position, end) <= 0;
}

/** Prefers the item that the cursor is in to one that it is just after. */
export function itemAt<T extends { readonly span: Span }>(items: readonly T[], position: TextPosition): T | undefined {
  return items.findLast(({ span }) => touches(span, position));
}

export function spanOnLine(file: string, line: number, offset: number, length: number): Span {
  return { file, start: { line, column: offset + 1 }, end: { line, column: offset + length + 1 } };
}

export function keyOf({ file, start }: Span): string {
  return `${start.line}:${start.column}:${file}`;
}
