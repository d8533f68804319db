import { lastAtOrBefore } from '../../image/range-index';
import type { Span } from '../../support/diagnostic';

/** One statement's text, with comments blanked, and the way back to what the user wrote. */
export type AssemblyStatement = WrittenStatement | ExpandedStatement;

interface WrittenStatement {
  readonly text: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** It follows a `;` on its line. */
  readonly continues: boolean;
}

interface ExpandedStatement {
  readonly text: string;
  readonly template: AssemblyStatement;
  readonly edits: readonly Edit[];
}

/** `length` characters at `at` stand where the template has those from `from` to `to`. */
export interface Edit {
  readonly at: number;
  readonly length: number;
  readonly from: number;
  readonly to: number;
  readonly origin?: Origin;
}

/** Where a macro argument's text was copied from. */
export interface Origin {
  readonly statement: AssemblyStatement;
  readonly at: number;
}

/** One use of a macro. */
export interface Expansion {
  readonly macro: string;
  readonly span: Span;
  /** The `copy` of the statement that used it. */
  readonly copy: number;
}

/** A statement as it is assembled, once for each time that a macro or a repeat gives it. */
export interface Site {
  readonly statement: AssemblyStatement;
  /** The mnemonic, directive or label, and its offset in the statement. */
  readonly name: string;
  readonly nameAt: number;
  readonly operands: string;
  readonly operandsAt: number;
  /** Counts up through the whole assembly, and so tells which definition of a symbol is meant. */
  readonly sequence: number;
  /** The index of its source unit, which scopes `.L` and numeric labels. */
  readonly unit: number;
  readonly syntax: 'att' | 'intel';
  /** Innermost first. */
  readonly expansions: readonly Expansion[];
  /** Tells apart the readings of one line. */
  readonly copy: number;
}

export function writtenStatement(statement: AssemblyStatement): WrittenStatement {
  return 'template' in statement ? writtenStatement(statement.template) : statement;
}

/** Text that lies within one macro argument is traced to that argument, unless `inBody` keeps it in the macro. */
export function spanOf(statement: AssemblyStatement, from: number, to: number, inBody = false): Span {
  while ('template' in statement) {
    const { edits, template }: ExpandedStatement = statement;
    const argument = editAt(edits, from);
    if (!inBody && argument?.origin && to <= argument.at + argument.length) {
      const shift = argument.origin.at - argument.at;
      [statement, from, to] = [argument.origin.statement, from + shift, to + shift];
    } else {
      [statement, from, to] = [template, startInTemplate(edits, from), endInTemplate(edits, to)];
    }
  }
  const { file, line, column } = statement;
  return { file, start: { line, column: column + from }, end: { line, column: column + Math.max(from, to) } };
}

function editAt(edits: readonly Edit[], offset: number): Edit | undefined {
  return edits[lastAtOrBefore(edits, offset, ({ at }) => at)];
}

function startInTemplate(edits: readonly Edit[], offset: number): number {
  const edit = editAt(edits, offset);
  if (!edit) return offset;
  return offset < edit.at + edit.length ? edit.from : edit.to + offset - edit.at - edit.length;
}

function endInTemplate(edits: readonly Edit[], offset: number): number {
  const edit = editAt(edits, offset - 1);
  return edit ? edit.to + Math.max(0, offset - edit.at - edit.length) : offset;
}

export function nameSpan({ statement, name, nameAt }: Site): Span {
  return spanOf(statement, nameAt, nameAt + name.length);
}

export function operandSpan({ statement, operandsAt }: Site, from: number, to: number): Span {
  return spanOf(statement, operandsAt + from, operandsAt + to);
}

export function wholeSpan({ statement, nameAt }: Site): Span {
  return spanOf(statement, nameAt, statement.text.length, true);
}
