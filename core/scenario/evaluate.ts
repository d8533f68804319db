import { toAddress } from '../support/architecture';
import {
  type BinaryOperator,
  type Expression,
  type ExpressionContext,
  type UnaryOperator,
  Unavailable,
} from './expression';

const truth = (condition: boolean): bigint => (condition ? 1n : 0n);

/** A signed 64-bit value. Throws `Unavailable`. */
export function evaluate(expression: Expression, context: ExpressionContext): bigint {
  return BigInt.asIntN(64, compute(expression, context));
}

function compute(expression: Expression, context: ExpressionContext): bigint {
  switch (expression.kind) {
    case 'number':
      return expression.value;
    case 'unavailable':
      throw new Unavailable(expression.reason);
    case 'register':
      return context.register(expression.name);
    case 'name':
      return context.value(expression.name);
    case 'address-of':
      return context.addressOf(expression.name);
    case 'memory': {
      const value = context.read(toAddress(evaluate(expression.address, context)), expression.size);
      return expression.signed ? BigInt.asIntN(expression.size * 8, value) : value;
    }
    case 'count': {
      const signal = expression.signal && Number(evaluate(expression.signal, context));
      return BigInt(context.count(expression.event, signal));
    }
    case 'query': {
      const argument = evaluate(expression.argument, context);
      if (expression.query === 'writable') return truth(context.writable(toAddress(argument)));
      return truth(context[expression.query](Number(argument)));
    }
    case 'unary':
      return applyUnary(expression.operator, evaluate(expression.operand, context));
    case 'binary': {
      const left = evaluate(expression.left, context);
      if (expression.operator === '&&' && left === 0n) return 0n;
      if (expression.operator === '||' && left !== 0n) return 1n;
      return applyBinary(expression.operator, left, evaluate(expression.right, context));
    }
    case 'conditional':
      return evaluate(evaluate(expression.test, context) !== 0n ? expression.then : expression.else, context);
  }
}

function applyUnary(operator: UnaryOperator, operand: bigint): bigint {
  switch (operator) {
    case '-':
      return -operand;
    case '+':
      return operand;
    case '!':
      return truth(operand === 0n);
    case '~':
      return ~operand;
  }
}

/** Exact, however wide the operands are. */
export function applyBinary(operator: BinaryOperator, left: bigint, right: bigint): bigint {
  switch (operator) {
    case '*':
      return left * right;
    case '/':
    case '%':
      if (right === 0n) throw new Unavailable('division by zero');
      return operator === '/' ? left / right : left % right;
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '<<':
    case '>>':
      // C leaves these undefined, and any value chosen here could make a check pass by accident.
      if (right < 0n || right > 63n) throw new Unavailable(`a shift by ${right} is outside 0 to 63`);
      return operator === '<<' ? left << right : left >> right;
    case '<':
      return truth(left < right);
    case '<=':
      return truth(left <= right);
    case '>':
      return truth(left > right);
    case '>=':
      return truth(left >= right);
    case '==':
      return truth(left === right);
    case '!=':
      return truth(left !== right);
    case '&':
      return left & right;
    case '^':
      return left ^ right;
    case '|':
      return left | right;
    case '&&':
    case '||':
      return truth(right !== 0n);
  }
}
