import type { MemoryOperand } from '../descriptor';

const EXTEND_BITS = new Map([['b', 8], ['h', 16], ['w', 32]]); // prettier-ignore

export function arm64Operand(text: string): MemoryOperand | undefined {
  // What follows the bracket changes the base after the access.
  const inside = /^\[([^[\]]+)\](?:\s*!|\s*,.*)?$/.exec(text)?.[1];
  if (!inside) return undefined;
  const [base, offset = '0', modifier = ''] = inside
    .replaceAll('#', '')
    .split(',')
    .map((part) => part.trim());
  const [, sign, width, shift] = /^(?:lsl|([su])xt([bhwx]))?\s*(.*)$/i.exec(modifier) ?? [];
  let index = /^[wx]zr$/i.test(offset) ? '0' : offset.replace(/^:lo12:([\w.$]+)(.*)$/i, '(&$1 $2) & 0xfff');
  const bits = EXTEND_BITS.get(width?.toLowerCase());
  if (bits)
    index = sign.toLowerCase() === 's' ? `(${index}) << ${64 - bits} >> ${64 - bits}` : `(${index}) & ${2 ** bits - 1}`;
  return { address: `$${base} + ((${index}) << (${shift || 0}))` };
}
