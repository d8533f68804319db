import { quote } from '../source/operands';
import type { EncodingContext, Evaluated } from '../target';
import { errorAt, type OperandPiece, slice } from './pieces';

interface Relocation {
  /** It is about the symbol's entry in the global offset table. */
  readonly viaTable?: boolean;
  readonly threadLocal?: boolean;
  /** The part of the value that the instruction holds. What is not masked here is range-checked by its field. */
  part(value: bigint, context: EncodingContext): bigint;
}

const whole = (value: bigint): bigint => value;
const low12 = (value: bigint): bigint => value & 0xfffn;

const RELOCATIONS = new Map<string, Relocation>([
  ['lo12', { part: low12 }],
  ['pg_hi21', { part: whole }],
  ['got', { viaTable: true, part: whole }],
  ['got_lo12', { viaTable: true, part: low12 }],
  ['gotpage_lo15', { viaTable: true, part: (value, context) => value - (context.tableStart().value & ~0xfffn) }],
  ['gottprel', { viaTable: true, threadLocal: true, part: whole }],
  ['gottprel_lo12', { viaTable: true, threadLocal: true, part: low12 }],
  ['tprel_hi12', { threadLocal: true, part: (value) => value >> 12n }],
  ['tprel_lo12', { threadLocal: true, part: whole }],
  ['tprel_lo12_nc', { threadLocal: true, part: low12 }],
]);
for (const group of [0n, 1n, 2n, 3n]) {
  const checked = (value: bigint): bigint => value >> (16n * group);
  const unchecked = (value: bigint): bigint => checked(value) & 0xffffn;
  RELOCATIONS.set(`abs_g${group}`, { part: group === 3n ? unchecked : checked });
  if (group === 3n) break;
  RELOCATIONS.set(`abs_g${group}_s`, { part: checked });
  RELOCATIONS.set(`abs_g${group}_nc`, { part: unchecked });
  RELOCATIONS.set(`tprel_g${group}`, { threadLocal: true, part: checked });
  if (group < 2n) RELOCATIONS.set(`tprel_g${group}_nc`, { threadLocal: true, part: unchecked });
}

/** An expression, with its `#` taken off and its relocation operator set apart. */
export interface WrittenValue {
  readonly operator?: string;
  readonly expression: OperandPiece;
}

export function parseValue(piece: OperandPiece): WrittenValue {
  const value = piece.text.startsWith('#') ? slice(piece, 1) : piece;
  const match = /^:\s*(\w+)\s*:/.exec(value.text);
  if (!match) return { expression: value };
  const operator = match[1].toLowerCase();
  if (!RELOCATIONS.has(operator)) {
    const cure = operator.startsWith('tls') ? '; compile with -ftls-model=local-exec or without -fPIC' : '';
    throw errorAt(
      slice(value, 0, match[0].length),
      `The relocation operator ${quote(operator)} is not supported${cure}`,
    );
  }
  return { operator, expression: slice(value, match[0].length) };
}

/** Gives a signed 64-bit value. */
export function evaluate({ operator, expression }: WrittenValue, context: EncodingContext): Evaluated {
  const direct = context.evaluate(expression.from, expression.to);
  const relocation = RELOCATIONS.get(operator ?? '');
  if (direct.kind !== 'unknown' && (direct.kind === 'thread-local') !== (relocation?.threadLocal ?? false)) {
    throw errorAt(
      expression,
      relocation?.threadLocal
        ? `:${operator}: needs a thread-local symbol`
        : 'A thread-local symbol needs an operator such as :tprel_lo12_nc: or :gottprel:',
    );
  }
  const { kind, value } = relocation?.viaTable ? context.tableEntry(expression.from, expression.to) : direct;
  const signed = BigInt.asIntN(64, value);
  return { kind, value: relocation?.part(signed, context) ?? signed };
}
