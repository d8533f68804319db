import type { InstructionBuilder, Operand } from '../../instruction-builder';
import type { Bits, Helper } from '../../micro-ops';
import { blend, funnel, reverseLanes } from '../bit-tricks';
import { converted, integer, ones, unsigned } from '../field';
import { alias, type Form, instruction, spelling } from '../form';
import { type GeneralRegister, type Generals, RN_31, shift, W, WIDTHS, X } from '../operands/general';
import { immediate } from '../operands/immediates';

const SBFM = 0x13000000;
const BFM = 0x33000000;
const UBFM = 0x53000000;
const EXTR = 0x13800000;

/** These opcodes repeat the `sf` bit as `N`. */
const widthBits = ({ bits, sf }: Generals): number => (bits === 64 ? sf | (1 << 22) : 0);

function* bitfields(registers: Generals): Iterable<Form> {
  const { bits, Rd, Rn } = registers;
  const size = BigInt(bits);
  const width = widthBits(registers);
  const rotation = integer([[21, 16]], { limit: bits - 1 });
  const top = integer([[15, 10]], { limit: bits - 1 });
  const operands = [Rd, Rn, immediate(rotation), immediate(top)] as const;

  /** Moves the source's bits up to `s` to where they belong, and says which bits of the result they are. */
  const place = (b: InstructionBuilder, n: GeneralRegister, r: bigint, s: bigint): [Operand, bigint] =>
    s >= r
      ? [r === 0n ? n.get() : b.shiftRight(n.get(), r), ones(Number(s - r) + 1)]
      : [b.shiftLeft(n.get(), size - r), ones(Number(s) + 1) << (size - r)];

  yield instruction('ubfm', width | UBFM, operands, (b, d, n, r, s) => d.set(b.and(...place(b, n, r, s))));
  yield instruction('bfm', width | BFM, operands, (b, d, n, r, s) => {
    const [moved, mask] = place(b, n, r, s);
    d.set(blend(b, mask, moved, d.get()));
  });
  yield instruction('sbfm', width | SBFM, operands, (b, d, n, r, s) => {
    const atTop = s === 63n ? n.get() : b.shiftLeft(n.get(), 63n - s);
    d.set(b.binary('shiftRightSigned', atTop, s >= r ? 63n - s + r : 63n - s - (size - r)));
  });

  const within = (value: bigint): boolean => value >= 0n && value < size;
  const negate = (value: bigint): bigint | undefined => (within(value) ? (size - value) % size : undefined);
  const insertAt = converted(rotation, rotation.expected, negate, negate);
  const fitting = `a width from 1 to ${bits} minus the position`;
  const insertWidth = converted(
    top,
    fitting,
    (count, word) => (count + insertAt.decode(word)! <= size ? count - 1n : undefined),
    (s, word) => (s < rotation.decode(word)! ? s + 1n : undefined),
  );
  const extractWidth = converted(
    top,
    fitting,
    (count, word) => (count > 0n ? rotation.decode(word)! + count - 1n : undefined),
    (s, word) => (s >= rotation.decode(word)! ? s - rotation.decode(word)! + 1n : undefined),
  );
  const leftShift = converted(
    unsigned(21, 10),
    rotation.expected,
    (count) => (within(count) ? (negate(count)! << 6n) | (size - 1n - count) : undefined),
    (stored) => ((stored & 63n) + 1n === stored >> 6n && within(stored >> 6n) ? negate(stored >> 6n) : undefined),
  );

  yield alias('asr', width | SBFM | ((bits - 1) << 10), [Rd, Rn, immediate(rotation)]);
  yield alias('lsr', width | UBFM | ((bits - 1) << 10), [Rd, Rn, immediate(rotation)]);
  yield alias('lsl', width | UBFM, [Rd, Rn, immediate(leftShift)]);
  for (const [index, letter] of [...'bhw'].slice(0, bits === 64 ? 3 : 2).entries()) {
    const source = ((8 << index) - 1) << 10;
    yield alias(`sxt${letter}`, width | SBFM | source, [Rd, W.Rn]);
    if (letter !== 'w') yield (bits === 32 ? alias : spelling)(`uxt${letter}`, UBFM | source, [Rd, W.Rn]);
  }
  yield alias('bfc', width | BFM | RN_31, [Rd, immediate(insertAt), immediate(insertWidth)]);
  for (const [opcode, insert, extract] of [
    [SBFM, 'sbfiz', 'sbfx'],
    [BFM, 'bfi', 'bfxil'],
    [UBFM, 'ubfiz', 'ubfx'],
  ] as const) {
    yield alias(insert, width | opcode, [Rd, Rn, immediate(insertAt), immediate(insertWidth)]);
    yield alias(extract, width | opcode, [Rd, Rn, immediate(rotation), immediate(extractWidth)]);
  }
}

function* shifts(registers: Generals): Iterable<Form> {
  const { bits, sf, Rd, Rn, Rm, Rnm } = registers;
  for (const [type, mnemonic] of ['lsl', 'lsr', 'asr', 'ror'].entries()) {
    const opcode = sf | 0x1ac02000 | (type << 10);
    yield instruction(mnemonic, opcode, [Rd, Rn, Rm], (b, d, n, m) =>
      d.set(shift(b, n, type, bits === 64 ? b.value(m.get()) : b.and(m.get(), 31n))),
    );
    yield spelling(`${mnemonic}v`, opcode, [Rd, Rn, Rm]);
  }
  const position = immediate(integer([[15, 10]], { limit: bits - 1 }));
  yield instruction('extr', widthBits(registers) | EXTR, [Rd, Rn, Rm, position], (b, d, n, m, lowest) =>
    d.set(funnel(b, n.get(), m.unsigned(), Number(lowest), bits)),
  );
  yield alias('ror', widthBits(registers) | EXTR, [Rd, Rnm, position]);
}

function* countsAndReversals({ bits, sf, Rd, Rn }: Generals): Iterable<Form> {
  const unary = (mnemonic: string, code: number, value: (b: InstructionBuilder, n: GeneralRegister) => Operand): Form =>
    instruction(mnemonic, sf | 0x5ac00000 | (code << 10), [Rd, Rn], (b, d, n) => d.set(value(b, n)));
  const unused = BigInt(64 - bits);
  const reverseBytes = (b: InstructionBuilder, n: GeneralRegister): Operand =>
    b.shiftRight(b.unary('swapBytes', n.get()), unused);

  yield unary('rbit', 0, (b, n) => reverseLanes(b, reverseBytes(b, n), 1, 8));
  yield unary('rev16', 1, (b, n) => reverseLanes(b, n.get(), 8, 16));
  yield unary('rev', bits === 64 ? 3 : 2, reverseBytes);
  if (bits === 64) {
    yield unary('rev32', 2, (b, n) => reverseLanes(b, n.get(), 8, 32));
    yield spelling('rev64', 0xdac00c00, [Rd, Rn]);
  }
  yield unary('clz', 4, (b, n) => b.sub(b.unary('leadingZeros', n.unsigned()), unused));
  yield unary('cls', 5, (b, n) => {
    const value = n.signed();
    return b.sub(b.unary('leadingZeros', b.xor(value, b.binary('shiftRightSigned', value, 63n))), unused + 1n);
  });
}

/** The polynomial is bit-reversed, as the data is taken from its lowest bit up. */
function checksum(name: string, polynomial: bigint, bits: Bits): Helper {
  return {
    name,
    run([sum, data]) {
      let remainder = BigInt.asUintN(32, sum) ^ BigInt.asUintN(bits, data);
      for (let bit = 0; bit < bits; bit++) remainder = (remainder >> 1n) ^ (remainder & 1n ? polynomial : 0n);
      return [remainder];
    },
  };
}

function* checksums(): Iterable<Form> {
  for (const [prefix, opcode, polynomial] of [
    ['crc32', 0x1ac04000, 0xedb88320n],
    ['crc32c', 0x1ac05000, 0x82f63b78n],
  ] as const) {
    for (const [size, letter] of [...'bhwx'].entries()) {
      const { sf, Rm } = letter === 'x' ? X : W;
      const helper = checksum(prefix + letter, polynomial, (8 << size) as Bits);
      yield instruction(helper.name, sf | opcode | (size << 10), [W.Rd, W.Rn, Rm], (b, d, n, m) =>
        d.set(b.call(helper, [n.get(), m.get()], 1)[0]),
      );
    }
  }
}

export function* bitForms(): Iterable<Form> {
  for (const registers of WIDTHS) {
    yield* bitfields(registers);
    yield* shifts(registers);
    yield* countsAndReversals(registers);
  }
  yield* checksums();
}
