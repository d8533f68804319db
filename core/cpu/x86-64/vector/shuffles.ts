import type { Operand } from '../../instruction-builder';
import { mapLanes } from '../../lanes';
import type { Bits } from '../../micro-ops';
import { ones, type Lifter, type Lifters, type X86Builder } from '../builder';
import { xmm } from '../slots';
import { combine, fromLanes, laneOf, readVector, spread, writeVector, type Vector } from './vector';

function interleave(part: 'low' | 'high', bits: number): Lifter {
  return combine((b, left, right) => {
    const first = part === 'low' ? 0 : 1;
    if (bits === 64) return [left[first], right[first]];
    return left.map((_, index) => {
      const [even, odd] = [left, right].map((side) =>
        spread(b, laneOf(b, side, 32, first * left.length + index), bits),
      );
      return b.or(even, b.shiftLeft(odd, BigInt(bits)));
    });
  });
}

/** Four lanes, each from its own source and chosen by two bits of `control`. */
function pickFour(b: X86Builder, bits: number, sources: readonly Vector[], control = Number(b.immediate)): Vector {
  const lanes = [0, 1, 2, 3].map((lane) => {
    const source = sources[Math.floor((lane * sources.length) / 4)];
    return laneOf(b, source, bits, (control >> (2 * lane)) & 3);
  });
  return fromLanes(b, bits, lanes);
}

/** The 64 bits that start this many bytes into the halves. Outside them are zeros. */
function window(b: X86Builder, halves: Vector, offset: number): Operand {
  const index = Math.floor(offset / 8);
  const position = BigInt(8 * (offset - 8 * index));
  const [low, high] = [halves[index] ?? 0n, halves[index + 1] ?? 0n];
  return position ? b.or(b.shiftRight(low, position), b.shiftLeft(high, 64n - position)) : low;
}

function shiftBytes(direction: 1 | -1): Lifter {
  return (b) => {
    const halves = readVector(b, 0);
    writeVector(
      b,
      0,
      [0, 8].map((offset) => window(b, halves, offset + direction * Number(b.immediate))),
    );
  };
}

function blend(maskOf: (b: X86Builder, half: number) => Operand): Lifter {
  return combine((b, left, right) =>
    left.map((half, index) => b.xor(half, b.and(b.xor(half, right[index]), maskOf(b, index)))),
  );
}

function blendByImmediate(bits: number): Lifter {
  return blend((b, half) => {
    const count = 64 / bits;
    let mask = 0n;
    for (let lane = 0; lane < count; lane++) {
      if ((Number(b.immediate) >> (half * count + lane)) & 1) mask |= ones(bits) << BigInt(lane * bits);
    }
    return mask;
  });
}

function blendBySigns(bits: Bits): Lifter {
  return blend((b, half) => b.lanes('greaterSigned', bits, 0n, b.get(xmm(0) + half)));
}

export const SHUFFLES: Lifters = {
  punpcklbw: interleave('low', 8),
  punpcklwd: interleave('low', 16),
  punpckldq: interleave('low', 32),
  punpcklqdq: interleave('low', 64),
  unpcklps: interleave('low', 32),
  unpcklpd: interleave('low', 64),
  punpckhbw: interleave('high', 8),
  punpckhwd: interleave('high', 16),
  punpckhdq: interleave('high', 32),
  punpckhqdq: interleave('high', 64),
  unpckhps: interleave('high', 32),
  unpckhpd: interleave('high', 64),
  pshufw: combine((b, _, right) => pickFour(b, 16, [right])),
  pshufd: combine((b, _, right) => pickFour(b, 32, [right])),
  pshuflw: combine((b, _, [low, high]) => [...pickFour(b, 16, [[low]]), high]),
  pshufhw: combine((b, _, [low, high]) => [low, ...pickFour(b, 16, [[high]])]),
  shufps: combine((b, left, right) => pickFour(b, 32, [left, right])),
  shufpd: combine((b, left, right) => [left[Number(b.immediate & 1n)], right[Number((b.immediate >> 1n) & 1n)]]),
  movsldup: combine((b, _, right) => pickFour(b, 32, [right], 0b10_10_00_00)),
  movshdup: combine((b, _, right) => pickFour(b, 32, [right], 0b11_11_01_01)),
  movddup: combine((_b, _, [low]) => [low, low]),
  pshufb: combine((b, table, indices) =>
    mapLanes(b, { count: 8 * table.length, from: 8, to: 8 }, [indices], ([index]) => {
      const half = table.length === 1 ? table[0] : b.select(b.and(index, 8n), table[1], table[0]);
      return b.select(b.and(index, 0x80n), 0n, b.shiftRight(half, b.shiftLeft(index, 3n)));
    }),
  ),
  palignr: combine((b, left, right) =>
    left.map((_, index) => window(b, [...right, ...left], 8 * index + Number(b.immediate))),
  ),
  psrldq: shiftBytes(1),
  pslldq: shiftBytes(-1),
  pblendw: blendByImmediate(16),
  blendps: blendByImmediate(32),
  blendpd: blendByImmediate(64),
  pblendvb: blendBySigns(8),
  blendvps: blendBySigns(32),
  blendvpd: blendBySigns(64),
};
