import { funnel, pickLanes } from '../bit-tricks';
import { type Field, unsigned } from '../field';
import { alias, type Form, ignored, instruction } from '../form';
import { computed } from '../lanes/compute';
import { RD, RN, W, X } from '../operands/general';
import { immediate } from '../operands/immediates';
import { broadcast, element, sizeCode, vectorList } from '../operands/vector';
import { arrangement, BYTES, Q, VECTORS, VECTORS_AND_SCALARS } from './arrangements';
import { same } from './patterns';

/** The lowest one of `imm5` gives the lane width, and the bits above it give the lane. */
const copyOpcode = (code: number, bits: number): number => 0x0e000400 | (code << 11) | (bits << 13);
const laneField = (bits: number): Field => unsigned(20, 17 + sizeCode(bits));

function* duplicates(): Iterable<Form> {
  for (const shape of VECTORS_AND_SCALARS) {
    const { bits, width, Vd } = shape;
    const lane = laneField(bits);
    const operands = [Vd, element(RN, bits, lane)] as const;
    yield instruction('dup', copyOpcode(0, bits) | width, operands, (b, d, n) => d.set(broadcast(b, n.get(), shape)));
    if (shape.scalar) {
      yield alias('mov', copyOpcode(0, bits) | width, operands);
      continue;
    }
    yield instruction(
      'dup',
      copyOpcode(1, bits) | width,
      [Vd, (bits === 64 ? X : W).Rn, ignored(lane.mask)],
      (b, d, n) => d.set(broadcast(b, b.zeroExtend(n.get(), bits), shape)),
    );
  }
}

function* laneMoves(): Iterable<Form> {
  for (const bits of [8, 16, 32, 64] as const) {
    const [to, from] = [RD, RN].map((number) => element(number, bits, laneField(bits)));
    const { Rd, Rn } = bits === 64 ? X : W;
    const otherLane = unsigned(14, 11 + sizeCode(bits));
    const between = [to, element(RN, bits, otherLane), ignored(unsigned(14, 11).mask & ~otherLane.mask)] as const;
    const extract = copyOpcode(7, bits) | (bits === 64 ? Q : 0);

    yield instruction('ins', copyOpcode(3, bits) | Q, [to, Rn], (_, d, n) => d.set(n.get()));
    yield alias('mov', copyOpcode(3, bits) | Q, [to, Rn]);
    yield instruction('ins', copyOpcode(0, bits) | 0x60000000, between, (_, d, n) => d.set(n.get()));
    yield alias('mov', copyOpcode(0, bits) | 0x60000000, between);
    yield instruction('umov', extract, [Rd, from], (_, d, n) => d.set(n.get()));
    if (bits >= 32) yield alias('mov', extract, [Rd, from]);
    for (const wider of [W, X].filter((registers) => registers.bits > bits)) {
      yield instruction('smov', copyOpcode(5, bits) | (wider === X ? Q : 0), [wider.Rd, from], (b, d, n) =>
        d.set(b.signExtend(n.get(), bits)),
      );
    }
  }
}

/** Which lane of the two sources, laid end to end, goes to each lane. `part` is 0 or 1. */
const PERMUTATIONS: Record<string, (lane: number, count: number, part: number) => number> = {
  uzp: (lane, _, part) => 2 * lane + part,
  trn: (lane, count, part) => (lane & 1) * count + (lane & ~1) + part,
  zip: (lane, count, part) => (lane & 1) * count + (lane >> 1) + (part * count) / 2,
};

function* permutations(): Iterable<Form> {
  for (const [index, [name, sourceOf]] of Object.entries(PERMUTATIONS).entries()) {
    for (const part of [0, 1]) {
      yield* same(`${name}${part + 1}`, 0x0e000800 | ((index + 1) << 12) | (part << 14), VECTORS, (b, d, n, m) =>
        d.set(pickLanes(b, [...n.get(), ...m.get()], d, (lane) => sourceOf(lane, d.count, part))),
      );
    }
  }
  for (const { width, Vd, Vn, Vm } of BYTES) {
    yield instruction(
      'ext',
      0x2e000000 | width,
      [Vd, Vn, Vm, immediate(unsigned(width ? 14 : 13, 11))],
      (b, d, n, m, start) => {
        const halves = [...n.get(), ...m.get()].slice(Number(start >> 3n));
        d.set(n.get().map((_, index) => funnel(b, halves[index + 1], halves[index], Number(start & 7n) * 8)));
      },
    );
  }
}

function* lookups(): Iterable<Form> {
  for (const [keeps, mnemonic] of ['tbl', 'tbx'].entries()) {
    const lift = computed(
      (_, [indices, ...rest]) => {
        const old = keeps ? rest.pop() : undefined;
        const table = rest.flat();
        return indices.map((index, lane) => table.at(Number(index)) ?? old?.[lane] ?? 0n);
      },
      { accumulates: !!keeps },
    );
    for (const { width, Vd, Vm } of BYTES) {
      for (let length = 1; length <= 4; length++) {
        const opcode = 0x0e000000 | width | ((length - 1) << 13) | (keeps << 12);
        yield instruction(
          mnemonic,
          opcode,
          [Vd, vectorList(RN, length, arrangement(8, 16)), Vm],
          (b, d, table, indices) => lift(b, d, indices, ...table),
        );
      }
    }
  }
}

export function* moveForms(): Iterable<Form> {
  yield* duplicates();
  yield* laneMoves();
  yield* permutations();
  yield* lookups();
}
