import { type Field, numberIn } from './field';

/** The letter that a register's name starts with. */
export type Bank = 'w' | 'x' | 'b' | 'h' | 's' | 'd' | 'q' | 'v';

/** Words, and the number that each stands for. */
export type Names = ReadonlyMap<string, number>;

export interface RegisterSyntax {
  readonly kind: 'register';
  readonly bank: Bank;
  readonly number: Field;
  /** Number 31 is the stack pointer, and not the zero register. */
  readonly stack?: boolean;
  /** What follows the dot: `4s`, or `s` with a lane. */
  readonly arrangement?: string;
  readonly lane?: Field;
  /** It is a list in braces of so many consecutive registers. */
  readonly listLength?: number;
}

export interface ImmediateSyntax {
  readonly kind: 'immediate';
  readonly value: Field;
  /** It is written with one of these relocation operators, such as `lo12`. */
  readonly operators?: readonly string[];
}

/** A floating-point constant. The field's value is its bits as a double. */
export interface FloatSyntax {
  readonly kind: 'float';
  readonly value: Field;
  /** The precision that the constant has when it is written as hexadecimal bits. */
  readonly bits: 32 | 64;
}

/** An address, kept as its distance from the instruction, or as its page's distance from the instruction's page. */
export interface LabelSyntax {
  readonly kind: 'label';
  readonly distance: Field;
  readonly page?: boolean;
  readonly operators?: readonly string[];
  /** It may be written `=value`, for a literal of this size. */
  readonly literalSize?: 4 | 8;
}

export interface KeywordSyntax {
  readonly kind: 'keyword';
  /** For error messages: "a condition". */
  readonly description: string;
  readonly names: Names;
  readonly value: Field;
  /** How a value without a name is written, if it is allowed. */
  readonly otherwise?: 'immediate' | 'system-register';
}

/** A shift or an extension: `lsl #3`, `sxtw`. Only an extension may leave its amount out. */
export interface ModifierSyntax {
  readonly kind: 'modifier';
  readonly names: Names;
  readonly value: Field;
  readonly amount: Field;
}

export interface BracketSyntax {
  readonly kind: 'brackets';
  readonly parts: readonly Syntax[];
  readonly writeBack: boolean;
}

/** How one comma-separated part of an instruction is written, and which bits it sets. */
export type Syntax = (
  RegisterSyntax | ImmediateSyntax | FloatSyntax | LabelSyntax | KeywordSyntax | ModifierSyntax | BracketSyntax
) & {
  /** It may be left out, and then sets these bits. */
  readonly absent?: number;
};

/** Numbers the words from 0. A dash skips a number. */
export function numbered(words: string): Map<string, number> {
  return new Map(words.split(' ').flatMap((word, index) => (word === '-' ? [] : [[word, index]])));
}

export function fieldsOf(syntax: Syntax): readonly Field[] {
  switch (syntax.kind) {
    case 'register':
      return syntax.lane ? [syntax.number, syntax.lane] : [syntax.number];
    case 'label':
      return [syntax.distance];
    case 'modifier':
      return [syntax.value, syntax.amount];
    case 'brackets':
      return syntax.parts.flatMap(fieldsOf);
    default:
      return [syntax.value];
  }
}

export function maskOf(parts: readonly Syntax[]): number {
  let mask = 0;
  for (const part of parts) for (const field of fieldsOf(part)) mask |= field.mask;
  return mask;
}

/** The tests that a word must pass for its bits to be something that the syntax can say. */
export function validityTests(syntax: Syntax): ((word: number) => boolean)[] {
  if (syntax.kind === 'brackets') return syntax.parts.flatMap(validityTests);
  const tests = fieldsOf(syntax)
    .filter((field) => !field.alwaysValid)
    .map((field) => (word: number) => field.decode(word) !== undefined);
  if (syntax.kind === 'modifier' || (syntax.kind === 'keyword' && !syntax.otherwise)) {
    const named = new Set(syntax.names.values());
    tests.push((word) => named.has(numberIn(syntax.value, word)));
  }
  return tests;
}
