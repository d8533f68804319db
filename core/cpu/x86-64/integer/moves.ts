import type { Bits } from '../../micro-ops';
import type { Lifter, Lifters } from '../builder';
import { conditional } from '../conditions';
import { general, type DecodedMemory } from '../instruction';
import { RAX, RDX } from '../slots';

function widenAccumulator(from: Bits, to: Bits): Lifter {
  return (b) => b.write(general(RAX, to), b.signExtend(b.get(RAX), from));
}

function spreadSign(bits: Bits): Lifter {
  return (b) => b.write(general(RDX, bits), b.binary('shiftRightSigned', b.signExtend(b.get(RAX), bits), 63n));
}

const move: Lifter = (b) => b.write(0, b.readLow(1));
const moveSigned: Lifter = (b) => b.write(0, b.readSigned(1));

export const MOVES: Lifters = {
  mov: move,
  movnti: move,
  movzx: (b) => b.write(0, b.read(1)),
  movsx: moveSigned,
  movsxd: moveSigned,
  lea: (b) => b.write(0, b.effectiveAddress(b.operand(1) as DecodedMemory)),
  xchg(b) {
    const [first, second] = [b.readLow(0, true), b.readLow(1)];
    b.write(0, second);
    b.write(1, first);
  },
  xlatb: (b) => b.write(general(RAX, 8), b.read(0)),
  cbw: widenAccumulator(8, 16),
  cwde: widenAccumulator(16, 32),
  cdqe: widenAccumulator(32, 64),
  cwd: spreadSign(16),
  cdq: spreadSign(32),
  cqo: spreadSign(64),
  ...conditional('cmov', (b, code) => b.write(0, b.select(b.holds(code), b.readLow(1), b.readLow(0)))),
  ...conditional('set', (b, code) => b.write(0, b.holds(code))),
};
