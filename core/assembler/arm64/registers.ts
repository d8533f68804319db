import type { Bank } from '../../cpu/arm64/syntax';
import type { EncodingContext } from '../target';
import { errorAt, type OperandPiece, slice, split } from './pieces';

/** A register, a lane of one, or a list, as it was written. */
export interface WrittenRegister {
  readonly bank: Bank;
  readonly number: number;
  readonly stack?: boolean;
  readonly arrangement?: string;
  readonly lane?: OperandPiece;
  readonly listLength?: number;
}

const REGISTERS = new Map<string, WrittenRegister>([
  ['sp', { bank: 'x', number: 31, stack: true }],
  ['wsp', { bank: 'w', number: 31, stack: true }],
  ['xzr', { bank: 'x', number: 31 }],
  ['wzr', { bank: 'w', number: 31 }],
  ['ip0', { bank: 'x', number: 16 }],
  ['ip1', { bank: 'x', number: 17 }],
  ['fp', { bank: 'x', number: 29 }],
  ['lr', { bank: 'x', number: 30 }],
]);
for (const bank of ['w', 'x', 'b', 'h', 's', 'd', 'q', 'v'] as const) {
  const count = bank === 'w' || bank === 'x' ? 31 : 32;
  for (let number = 0; number < count; number++) REGISTERS.set(bank + number, { bank, number });
}

const SINGLE = /^([a-z_][\w$]*)(?:\.(\d*[a-z]))?\s*(?:\[(.*)\])?$/dis;
const LIST = /^\{([^{}]*)\}\s*(?:\[(.*)\])?$/ds;

function group(piece: OperandPiece, match: RegExpExecArray, index: number): OperandPiece | undefined {
  const range = match.indices?.[index];
  return range && slice(piece, ...range);
}

function parseSingle(piece: OperandPiece, context: EncodingContext): WrittenRegister | undefined {
  const match = SINGLE.exec(piece.text);
  if (!match) return undefined;
  const register =
    REGISTERS.get(match[1].toLowerCase()) ?? REGISTERS.get(context.registerAlias(match[1])?.toLowerCase() ?? '');
  if (!register || (match[2] !== undefined && register.bank !== 'v')) return undefined;
  if (match[2] === undefined && match[3] === undefined) return register;
  return { ...register, arrangement: match[2]?.toLowerCase(), lane: group(piece, match, 3) };
}

function parseList(piece: OperandPiece, context: EncodingContext): WrittenRegister | undefined {
  const match = LIST.exec(piece.text);
  if (!match) return undefined;
  let list: WrittenRegister | undefined;
  let last = 0;
  for (const item of split(group(piece, match, 1)!)) {
    const dash = item.text.indexOf('-');
    const ends = dash < 0 ? [item] : [slice(item, 0, dash), slice(item, dash + 1)];
    for (const [index, end] of ends.entries()) {
      const register = parseSingle(end, context);
      if (register?.bank !== 'v' || register.lane) throw errorAt(item, 'A list holds vector registers, such as v0.16b');
      const added = !list ? 1 : index === 1 ? register.number - last : (register.number - last + 32) % 32;
      if (added < 1 || (index === 0 && added > 1)) throw errorAt(item, 'The registers of a list must be consecutive');
      if (list && register.arrangement !== list.arrangement) {
        throw errorAt(end, 'The registers of a list must all have the same arrangement');
      }
      list = { ...(list ?? register), listLength: (list?.listLength ?? 0) + added };
      last = register.number;
    }
  }
  return list && { ...list, lane: group(piece, match, 2) };
}

export function parseRegister(piece: OperandPiece, context: EncodingContext): WrittenRegister | undefined {
  return piece.text.startsWith('{') ? parseList(piece, context) : parseSingle(piece, context);
}
