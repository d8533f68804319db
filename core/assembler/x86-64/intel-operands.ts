import { endOfQuote, fieldError, quote, trimmedField, type OperandField } from '../source/operands';
import type { EncodingContext, Evaluated } from '../target';
import { checkedMemory, evaluate, scaleOf, ZERO, type ParsedOperand } from './operand';
import { registerNamed, REGISTERS, UNSUPPORTED_REGISTER, type Register } from './registers';

const SIZES = new Map(
  Object.entries({ byte: 1, word: 2, dword: 4, qword: 8, mmword: 8, tbyte: 10, oword: 16, xmmword: 16 }),
);
const SIZE_WORDS = `(?:${[...SIZES.keys()].join('|')})`;
const SIZE = new RegExp(`^(${SIZE_WORDS}) +ptr\\b`, 'i');
const WRAPPED = new RegExp(`^\\[ *${SIZE_WORDS} +ptr\\b.*\\]$`, 'i');
const SIZE_ALONE = new RegExp(`^${SIZE_WORDS}\\b(?![.$])`, 'i');

interface Parts {
  readonly registers: { readonly register: Register; readonly scale?: number }[];
  /** The stretches between the registers and the brackets, which add up to the displacement. */
  readonly sums: OperandField[];
  bracketed: boolean;
}

/** Reads one Intel operand. As in GNU `as`, a bare symbol is a memory operand unless it is a known constant. */
export function readIntelOperand(
  text: string,
  whole: OperandField,
  isBranch: boolean,
  context: EncodingContext,
): ParsedOperand {
  const register = readRegister(whole, context);
  if (register) return { kind: 'register', field: whole, register };
  // gcc writes an indirect branch as `[QWORD PTR [rax]]`.
  let field = WRAPPED.test(whole.text) ? trimmedField(text, whole.from + 1, whole.to - 1) : whole;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const match = pattern.exec(field.text);
    if (match) field = trimmedField(text, field.from + match[0].length, field.to);
    return match;
  };
  if (take(/^offset\b(?![.$]) *(?:flat *:)?/i)) {
    return { kind: isBranch ? 'target' : 'immediate', field: whole, value: evaluate(field, context) };
  }
  if (isBranch) take(/^short +/i);
  const readSegment = (): Register | undefined => registerNamed(take(/^%?([c-gs]s) *:/i)?.[1] ?? '');
  const leadingSegment = readSegment();
  const size = SIZES.get(take(SIZE)?.[1].toLowerCase() ?? '');
  if (SIZE_ALONE.test(field.text)) throw fieldError(field, 'A size is followed by `ptr`');
  let segment = leadingSegment ?? readSegment();
  const inner = segment ? undefined : /^\[ *([c-gs]s) *:/i.exec(field.text);
  if (inner) segment = registerNamed(inner[1]);

  const { registers, sums, bracketed } = readParts(text, field, inner?.[0].length ?? 0, context);
  if (sums.length + registers.length === 0) throw fieldError(whole, 'Expected a register, a number or an address');
  const displacement = sums.map((sum) => evaluate(sum, context)).reduce(add, ZERO);
  if (!bracketed && !segment) {
    if (isBranch && !size) return { kind: 'target', field: whole, value: displacement };
    if (!displacement.symbolic && size)
      throw fieldError(whole, 'Put an address in brackets, and a number without `ptr`');
    if (!displacement.symbolic) return { kind: 'immediate', field: whole, value: displacement };
  }
  const [first, second, third] = registers;
  if (third || (first?.scale && second?.scale)) throw fieldError(whole, 'An address has at most a base and an index');
  const swapped = first?.scale !== undefined || (second?.register.number === 4 && !second.scale);
  const [base, index] = swapped ? [second, first] : [first, second];
  return checkedMemory({
    kind: 'memory',
    field: whole,
    segment,
    base: base?.register,
    index: index?.register,
    scale: index?.scale ?? 1,
    displacement,
    size,
  });
}

function add(a: Evaluated, b: Evaluated): Evaluated {
  if (a === ZERO) return b;
  const kind = a.kind === 'constant' || b.kind === 'unknown' ? b.kind : a.kind;
  return { value: a.value + b.value, kind, late: a.late || b.late, symbolic: a.symbolic || b.symbolic };
}

/** Cuts the operand into terms at each bracket, and at each sign that lies outside parentheses. */
function readParts(text: string, field: OperandField, opened: number, context: EncodingContext): Parts {
  const parts: Parts = { registers: [], sums: [], bracketed: opened > 0 };
  let brackets = opened > 0 ? 1 : 0;
  let parentheses = 0;
  let sumStart = field.from + opened;
  let termStart = sumStart;
  let previous = '';
  const endSum = (end: number): void => {
    const sum = trimmedField(text, sumStart, end);
    if (sum.text) parts.sums.push(sum);
  };
  const endTerm = (end: number): void => {
    const term = trimmedField(text, termStart, end);
    const scaled = readScaledRegister(
      text,
      /^[-+]/.test(term.text) ? trimmedField(text, term.from + 1, end) : term,
      context,
    );
    if (scaled) {
      if (brackets === 0) throw fieldError(term, 'The registers of an address go in brackets');
      if (term.text[0] === '-') throw fieldError(term, 'A register cannot be subtracted');
      parts.registers.push(scaled);
      endSum(termStart);
      sumStart = end;
    }
    termStart = end;
  };
  for (let index = sumStart; index < field.to; index++) {
    const character = text[index];
    if (character === '"' || character === "'") index = endOfQuote(text, index) - 1;
    else if (character === '(') parentheses++;
    else if (character === ')') parentheses--;
    else if (character === '[' || character === ']') {
      endTerm(index);
      // In `name+[rax]` the sign belongs to the bracket.
      endSum(character === '[' && previous === '+' ? text.lastIndexOf('+', index) : index);
      brackets += character === '[' ? 1 : -1;
      if (brackets < 0) break;
      sumStart = termStart = index + 1;
      parts.bracketed = true;
    } else if (parentheses === 0 && (character === '+' || character === '-') && !'+-*/%<>&|^~!'.includes(previous)) {
      endTerm(index);
    }
    if (character !== ' ') previous = character;
  }
  if (brackets !== 0) throw fieldError(field, 'The brackets do not pair up');
  endTerm(field.to);
  endSum(field.to);
  if (parts.sums.length > MOST_SUMS) throw fieldError(field, 'This address has too many parts');
  return parts;
}

const MOST_SUMS = 8;

function readScaledRegister(
  text: string,
  term: OperandField,
  context: EncodingContext,
): Parts['registers'][0] | undefined {
  const alone = readRegister(term, context);
  if (alone) return { register: alone };
  if (!term.text.includes('*')) return undefined;
  for (const star of [term.text.indexOf('*'), term.text.lastIndexOf('*')]) {
    const left = trimmedField(text, term.from, term.from + star);
    const right = trimmedField(text, term.from + star + 1, term.to);
    const [onLeft, onRight] = [readRegister(left, context), readRegister(right, context)];
    if (onLeft) return { register: onLeft, scale: scaleOf(right, context) };
    if (onRight) return { register: onRight, scale: scaleOf(left, context) };
  }
  return undefined;
}

function readRegister(field: OperandField, context: EncodingContext): Register | undefined {
  const name = field.text[0] === '%' ? field.text.slice(1) : field.text;
  if (UNSUPPORTED_REGISTER.test(name)) {
    throw fieldError(field, `${quote(name)} is not supported: the processor has x87 and SSE to SSE4.2`);
  }
  return registerNamed(name) ?? REGISTERS.get(context.registerAlias(field.text) ?? '');
}
