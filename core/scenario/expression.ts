import type { Address } from '../support/architecture';
import type { Span } from '../support/diagnostic';

export type UnaryOperator = '-' | '+' | '!' | '~';
// prettier-ignore
export type BinaryOperator =
  | '*' | '/' | '%' | '+' | '-' | '<<' | '>>' | '<' | '<=' | '>' | '>=' | '==' | '!=' | '&' | '^' | '|' | '&&' | '||';

/** `text` is the node's own source, for messages. */
export type Expression = { readonly span: Span; readonly text: string } & (
  | { readonly kind: 'number'; readonly value: bigint }
  /** No text gives this. It stands for an expression in a place where that means nothing. */
  | { readonly kind: 'unavailable'; readonly reason: string }
  | { readonly kind: 'register'; readonly name: string }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'address-of'; readonly name: string }
  | { readonly kind: 'memory'; readonly size: 1 | 2 | 4 | 8; readonly signed: boolean; readonly address: Expression }
  | { readonly kind: 'count'; readonly event: string; readonly signal?: Expression }
  | { readonly kind: 'query'; readonly query: 'pending' | 'blocked' | 'writable'; readonly argument: Expression }
  | { readonly kind: 'unary'; readonly operator: UnaryOperator; readonly operand: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'conditional'; readonly test: Expression; readonly then: Expression; readonly else: Expression }
);

export const MAX_EXPRESSION_DEPTH = 256;

export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'memory':
      return [expression.address];
    case 'count':
      return expression.signal ? [expression.signal] : [];
    case 'query':
      return [expression.argument];
    case 'unary':
      return [expression.operand];
    case 'binary':
      return [expression.left, expression.right];
    case 'conditional':
      return [expression.test, expression.then, expression.else];
    default:
      return [];
  }
}

/** A value cannot be had; the message says why. Not an `Error`, since `always` can meet one at every step. */
export class Unavailable {
  constructor(readonly message: string) {}
}

/** One thread's view of the machine. Each method may throw `Unavailable`. */
export interface ExpressionContext {
  register(name: string): bigint;
  /** A watch, a constant, a signal, a code label's address, or a variable's value. */
  value(name: string): bigint;
  addressOf(name: string): bigint;
  /** Unsigned. */
  read(address: Address, size: number): bigint;
  count(event: string, signal?: number): number;
  pending(signal: number): boolean;
  blocked(signal: number): boolean;
  writable(address: Address): boolean;
}

/** Told apart because `always` waits until the watches that it uses can be read. */
export class UnreadableWatch extends Unavailable {
  /** `isByDesign` is for a kernel's variable that has a value only at some moments. */
  constructor(
    message: string,
    readonly isByDesign: boolean,
  ) {
    super(message);
  }
}
