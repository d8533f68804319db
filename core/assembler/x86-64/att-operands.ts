import { closeMatches } from '../../support/spelling';
import { fieldError, quote, splitFields, trimmedField, type OperandField } from '../source/operands';
import type { EncodingContext } from '../target';
import { checkedMemory, evaluate, scaleOf, ZERO, type ParsedOperand } from './operand';
import { registerNamed, REGISTERS, UNSUPPORTED_REGISTER, type Register } from './registers';

/** Reads one AT&T operand. That of a branch is its target, unless `*` or a register makes it indirect. */
export function readAttOperand(
  text: string,
  whole: OperandField,
  isBranch: boolean,
  context: EncodingContext,
): ParsedOperand {
  const starred = whole.text[0] === '*';
  if (starred && !isBranch) throw fieldError(whole, '`*` marks only the operand of an indirect jump or call');
  let field = starred ? trimmedField(text, whole.from + 1, whole.to) : whole;
  if (field.text[0] === '$') {
    return { kind: 'immediate', field: whole, value: evaluate(trimmedField(text, field.from + 1, field.to), context) };
  }
  const colon = /^%?\w+ *:/.exec(field.text)?.[0].length;
  const segment = colon ? expectRegister(trimmedField(text, field.from, field.from + colon - 1), context) : undefined;
  if (colon) field = trimmedField(text, field.from + colon, field.to);
  else {
    const register = readRegister(field, context);
    if (register) return { kind: 'register', field: whole, register };
  }

  const open = field.text.endsWith(')') ? openingOf(field) : undefined;
  const [base, index, scale, extra] = open === undefined ? [] : splitFields(text, open + 1, field.to - 1);
  if (open === undefined || !base || (!index && !readRegister(base, context))) {
    const displacement = evaluate(field, context);
    if (isBranch && !starred && !segment) return { kind: 'target', field: whole, value: displacement };
    return checkedMemory({ kind: 'memory', field: whole, segment, scale: 1, displacement });
  }
  if (extra) throw fieldError(extra, 'An address is written `OFFSET(BASE, INDEX, SCALE)`');
  const offset = trimmedField(text, field.from, open);
  return checkedMemory({
    kind: 'memory',
    field: whole,
    segment,
    base: base.text ? expectRegister(base, context) : undefined,
    index: index && expectRegister(index, context),
    scale: scale?.text ? scaleOf(scale, context) : 1,
    displacement: offset.text ? evaluate(offset, context) : ZERO,
  });
}

/** Where the parenthesis that ends the field opens. */
function openingOf({ text, from }: OperandField): number | undefined {
  for (let index = text.length - 1, depth = 0; index >= 0; index--) {
    if (text[index] === ')') depth++;
    else if (text[index] === '(' && --depth === 0) return from + index;
  }
  return undefined;
}

function readRegister(field: OperandField, context: EncodingContext): Register | undefined {
  if (field.text[0] !== '%') return REGISTERS.get(context.registerAlias(field.text) ?? '');
  const name = field.text.slice(1).trimStart();
  const register = registerNamed(name);
  if (register) return register;
  if (UNSUPPORTED_REGISTER.test(name)) {
    throw fieldError(field, `${quote(field.text)} is not supported: the processor has x87 and SSE to SSE4.2`);
  }
  const similar = closeMatches(name, REGISTERS.keys()).map((match) => `%${match}`);
  throw fieldError(field, `${quote(field.text)} is not a register`, similar);
}

function expectRegister(field: OperandField, context: EncodingContext): Register {
  const register = readRegister(field, context);
  if (!register) throw fieldError(field, 'Expected a register');
  return register;
}
