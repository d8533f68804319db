import { InstructionBuilder } from '../../../core/cpu/instruction-builder';
import { Random } from '../../support/random';
import { BINARY, LANES, UNARY } from './reference';

/* An instruction set in which any bytes are an instruction, with random micro-ops that the bytes seed. */

export const CODE = { start: 0x7f12_3456_0000 - 60, length: 120 };
/** Three pages. The TLB has one entry for these and for `ALIAS`. */
export const DATA = 0x1_ffff_f000;
export const ALIAS = DATA + 2 ** 32;
export const FLAGS_SLOT = 2;
export const POINTER_SLOT = 3;
const LINK_SLOT = 4;
export const GENERAL_SLOTS = [5, 6, 7, 8, 9, 10];
const CLOCK_SLOT = 11;
export const SLOT_COUNT = 12;

const MAX_LENGTH = 6;
const WIDTHS = [8, 16, 32, 64];
const SIZES = [1, 2, 4, 8];
const MIX = { name: 'mix', run: ([a, b]) => [BigInt.asUintN(64, a * 3n + b), a ^ b] };

export const lengthOf = (firstByte: number) => 3 + (firstByte % (MAX_LENGTH - 2));

/**
 * `starts` are the addresses that direct jumps choose from. Each `style` draws on its own few kinds of micro-op, which
 * makes rare sequences of them common.
 */
export function randomInstructionSet(layout, starts: readonly number[], { selfModifying, style }) {
  const lifted = new Map();
  return {
    slotCount: SLOT_COUNT,
    flagsSlot: FLAGS_SLOT,
    maxInstructionLength: MAX_LENGTH,
    lift(bytes, address) {
      const length = lengthOf(bytes[0]);
      if (bytes.length < length) return 'truncated';
      const key = `${address}:${bytes.slice(0, length)}`;
      if (lifted.has(key)) return lifted.get(key);
      const random = new Random(bytes.slice(0, length).reduce((seed, byte) => (Math.imul(seed, 257) + byte) | 0, 1));
      const b = new InstructionBuilder(address, length);
      writeInstruction(b, random, layout, starts, selfModifying, style);
      return lifted.set(key, b.build()).get(key);
    },
  };
}

function writeInstruction(b, random, layout, starts, selfModifying, style) {
  const made = [];
  const operand = () => {
    if (made.length > 0 && random.oneIn(2)) return random.pick(made);
    if (random.oneIn(20)) return b.get(random.pick([0, FLAGS_SLOT]));
    return random.oneIn(4) ? b.value(random.quad()) : b.get(random.pick(GENERAL_SLOTS));
  };
  const flagMask = () => random.pick([1n, 0x40n, 0x801n, 0x8d4n, 1n << 29n, 3n << 30n]);
  const holds = () => b.condition(layout, random.below(16), b.get(FLAGS_SLOT));
  const test = () => (random.oneIn(3) ? b.and(operand(), 4n) : holds());
  const rarely = () => b.equal(b.and(operand(), 0x1f0n), 0x50n);
  const carry = () => b.and(b.shiftRight(b.get(FLAGS_SLOT), layout === 'nzcv' ? 29n : 0n), 1n);
  const newFlags = () =>
    random.oneIn(3)
      ? b.logicFlags(layout, random.pick(WIDTHS), operand())
      : b.arithmeticFlags(
          layout,
          random.pick(['add', 'sub', 'sub']),
          random.pick(WIDTHS),
          operand(),
          operand(),
          random.oneIn(4) ? carry() : undefined,
        );
  const address = () => {
    if (random.oneIn(200)) return operand();
    if (selfModifying && random.oneIn(12)) return b.add(b.and(operand(), 0xffn), BigInt(CODE.start - 60));
    if (random.oneIn(2)) return b.add(b.get(POINTER_SLOT), BigInt(random.below(5) * 4 - 8));
    if (random.oneIn(4)) return b.value(BigInt(DATA + 4090 + random.below(12)));
    return b.add(b.and(operand(), 0x203fn), BigInt(random.oneIn(8) ? ALIAS : DATA));
  };
  const result = (value) => {
    made.push(value);
    if (!random.oneIn(4)) b.set(random.pick(GENERAL_SLOTS), value);
  };
  const binary = () => result(b.binary(random.pick(Object.keys(BINARY)), operand(), operand()));
  const stir = () => result(b.add(b.get(random.pick(GENERAL_SLOTS)), b.xor(operand(), random.quad())));
  const setFlags = () => b.set(FLAGS_SLOT, newFlags());
  const load = () => result(b.load(address(), random.pick(SIZES), random.oneIn(5)));
  const store = () => b.store(address(), random.pick(SIZES), operand());

  const parts = [
    ...[binary, binary, binary, stir, stir, stir, setFlags, setFlags, setFlags, load, load, store, store],
    () => result(operand()),
    (at = address()) => b.store(at, 4, b.add(b.load(at, 4), 1n)),
    () => b.set(FLAGS_SLOT, b.xor(b.get(FLAGS_SLOT), flagMask())),
    () => result(b.unary(random.pick(Object.keys(UNARY)), operand())),
    () => result((random.oneIn(2) ? b.signExtend : b.zeroExtend).call(b, operand(), random.pick(WIDTHS))),
    () => result(b.lanes(random.pick(Object.keys(LANES)), random.pick(WIDTHS), operand(), operand())),
    () => result(b.select(test(), operand(), operand())),
    () => result(random.oneIn(2) ? holds() : carry()),
    () => b.call(MIX, [operand(), operand()], 2).forEach(result),
    () => b.set(POINTER_SLOT, b.add(b.and(operand(), 0x101cn), BigInt(DATA + 4080))),
    () => b.set(FLAGS_SLOT, b.select(test(), newFlags(), random.oneIn(2) ? flagMask() : b.get(FLAGS_SLOT))),
    () => b.set(FLAGS_SLOT, b.or(newFlags(), b.or(b.and(operand(), 1n), b.shiftLeft(holds(), 11n)))),
    () => b.set(FLAGS_SLOT, random.oneIn(2) ? b.xor(b.get(FLAGS_SLOT), flagMask()) : b.and(operand(), flagMask())),
    (mask = flagMask()) => b.set(FLAGS_SLOT, b.or(b.and(newFlags(), ~mask), b.and(b.get(FLAGS_SLOT), mask))),
    () => (random.oneIn(2) ? b.finishIf(test()) : b.raiseIf(rarely(), 'alignment', operand())),
  ];
  const styleRandom = new Random(style);
  const share = styleRandom.pick([1, 3, 5]);
  const favoured = [stir, load, store, ...parts.filter(() => styleRandom.oneIn(share))];
  for (let count = 1 + random.below(3); count > 0; count--) random.pick(favoured)();

  const flow = random.below(100);
  const target = random.pick(starts);
  // A condition that never changes would keep a run in one small loop.
  const varying = () => {
    b.set(CLOCK_SLOT, b.add(b.get(CLOCK_SLOT), 0x5bd1e995n));
    return b.xor(holds(), b.and(b.shiftRight(b.get(CLOCK_SLOT), BigInt(20 + random.below(8))), 1n));
  };
  if (b.address >= starts.at(-1)) b.jump(BigInt(starts[0]));
  else if (flow < 22)
    b.branchIf(random.pick([test, varying, varying, () => b.and(b.get(GENERAL_SLOTS[0]), 8n)])(), target);
  else if (flow < 24) b.jump(BigInt(target));
  else if (flow < 28) {
    b.set(LINK_SLOT, BigInt(b.nextAddress));
    b.jump(BigInt(target), 'call');
  } else if (flow < 33) b.jump(b.select(test(), b.get(LINK_SLOT), BigInt(target)), 'return');
  else if (flow === 33) b.raise(random.pick(['system-call', 'undefined']));
  else if (flow === 34) b.jump(b.select(rarely(), operand(), BigInt(target)));
}
