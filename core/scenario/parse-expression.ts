import type { Diagnostic } from '../support/diagnostic';
import type { Expression } from './expression';
import { readExpression } from './syntax/expressions';
import { LineReader, Mistake } from './syntax/line-reader';

export interface ParsedExpression {
  /** Absent if the text has a mistake. */
  readonly expression?: Expression;
  readonly diagnostics: readonly Diagnostic[];
}

/** For an expression that stands alone, as in a debugger. Its names are not checked. */
export function parseExpression(text: string): ParsedExpression {
  const reader = new LineReader(text, '', 1);
  try {
    const expression = readExpression(reader);
    if (!reader.atEnd) reader.unexpected('an operator');
    return { expression, diagnostics: [] };
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    return { diagnostics: [error.diagnostic] };
  }
}
