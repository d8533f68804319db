import type { BinaryOperator, Expression, UnaryOperator } from '../../scenario/expression';

/** A type as a cast or `sizeof` spells it. */
export type TypeName =
  /** Such as `unsigned long`, `struct node` or `size_t`, without qualifiers. */
  | { readonly kind: 'specifiers'; readonly words: readonly string[] }
  | { readonly kind: 'pointer'; readonly target: TypeName }
  | { readonly kind: 'array'; readonly element: TypeName; readonly length: number };

/** C's expressions without side effects, and the scenario language's among them. `text` is the node's own source. */
export type CExpression = { readonly text: string } & (
  | { readonly kind: 'integer' | 'character'; readonly value: bigint }
  | { readonly kind: 'float' }
  /** It may have dots, since a symbol can. Where it starts with a variable, they select members. */
  | { readonly kind: 'name' }
  /** A register, or `count(EVENT)`. */
  | { readonly kind: 'scenario'; readonly expression: Expression }
  /** `u32[…]`, `pending(…)` and their like. `apply` gives the scenario's expression for one value of the operand. */
  | {
      readonly kind: 'built-in';
      readonly operand: CExpression;
      readonly takesAddress: boolean;
      apply(operand: Expression): Expression;
    }
  | { readonly kind: 'member'; readonly operand: CExpression; readonly name: string }
  | { readonly kind: 'index'; readonly left: CExpression; readonly right: CExpression }
  | { readonly kind: 'dereference' | 'address' | 'sizeof'; readonly operand: CExpression }
  | { readonly kind: 'sizeof-type'; readonly type: TypeName }
  | { readonly kind: 'cast'; readonly type: TypeName; readonly operand: CExpression }
  | { readonly kind: 'unary'; readonly operator: UnaryOperator; readonly operand: CExpression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: CExpression;
      readonly right: CExpression;
    }
  | { readonly kind: 'conditional'; readonly test: CExpression; readonly then: CExpression; readonly else: CExpression }
);
