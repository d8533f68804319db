import type { Form } from '../form';
import { eachLane, laneByLane, type LaneFunction, type VectorLift } from '../lanes/compute';
import { arrangements, BELOW_64, BYTES, SIGNEDNESSES, U } from './arrangements';
import { byElement, indexed, mixed, same, threeDifferent, threeSame } from './patterns';

const INDEXABLE = arrangements('4h 8h 2s 4s');
const INDEXABLE_AND_SCALARS = arrangements('4h 8h 2s 4s h s');

const long = mixed('wide', 'narrow', 'narrow');
const longByElement = mixed('wide', 'narrow', 'indexed');

/** Whether the product is added to the destination, is taken from it, or replaces it. */
type Accumulation = 1n | -1n | undefined;

function multiply(direction: Accumulation, signed = false): VectorLift {
  return laneByLane(
    (b, n, m, old) => {
      const product = b.binary('mul', n, m);
      return direction ? b.binary(direction > 0n ? 'add' : 'sub', old, product) : product;
    },
    { signed, accumulates: !!direction },
  );
}

function doubledLong(direction: Accumulation): VectorLift {
  return eachLane(
    (unit, n, m, old = 0n) => unit.saturate(old + (direction ?? 1n) * unit.saturate(2n * n * m, true), true),
    {
      signed: true,
      status: true,
      accumulates: !!direction,
    },
  );
}

function doubledHigh(direction: Accumulation, rounding: bigint): VectorLift {
  const compute: LaneFunction = (unit, n, m, old = 0n) => {
    const bits = BigInt(unit.bits);
    return unit.saturate(old + (((direction ?? 1n) * 2n * n * m + (rounding << (bits - 1n))) >> bits), true);
  };
  return eachLane(compute, { signed: true, status: true, accumulates: !!direction });
}

const polynomial = eachLane((_, n, m) => {
  let product = 0n;
  for (let bit = 1n; bit <= m; bit <<= 1n) product ^= n * (m & bit);
  return product;
});

export function* multiplicationForms(): Iterable<Form> {
  for (const [mnemonic, opcode, elementOpcode, direction] of [
    ['mul', threeSame(0x13), indexed(8), undefined],
    ['mla', threeSame(0x12), indexed(0) | U, 1n],
    ['mls', threeSame(0x12) | U, indexed(4) | U, -1n],
  ] as const) {
    yield* same(mnemonic, opcode, BELOW_64, multiply(direction));
    yield* byElement(mnemonic, elementOpcode, INDEXABLE, multiply(direction));
  }

  for (const [name, code, elementCode, direction] of [
    ['mlal', 8, 2, 1n],
    ['mlsl', 10, 6, -1n],
    ['mull', 12, 10, undefined],
  ] as const) {
    for (const { sign, signed, u } of SIGNEDNESSES) {
      yield* long(sign + name, threeDifferent(code) | u, BELOW_64, multiply(direction, signed));
      yield* longByElement(sign + name, indexed(elementCode) | u, INDEXABLE, multiply(direction, signed));
    }
    yield* long(`sqd${name}`, threeDifferent(code + 1), INDEXABLE_AND_SCALARS, doubledLong(direction));
    yield* longByElement(`sqd${name}`, indexed(elementCode + 1), INDEXABLE_AND_SCALARS, doubledLong(direction));
  }

  for (const [mnemonic, opcode, elementOpcode, lift] of [
    ['sqdmulh', threeSame(0x16), indexed(12), doubledHigh(undefined, 0n)],
    ['sqrdmulh', threeSame(0x16) | U, indexed(13), doubledHigh(undefined, 1n)],
    ['sqrdmlah', 0x2e008400, indexed(13) | U, doubledHigh(1n, 1n)],
    ['sqrdmlsh', 0x2e008c00, indexed(15) | U, doubledHigh(-1n, 1n)],
  ] as const) {
    yield* same(mnemonic, opcode, INDEXABLE_AND_SCALARS, lift);
    yield* byElement(mnemonic, elementOpcode, INDEXABLE_AND_SCALARS, lift);
  }

  yield* same('pmul', threeSame(0x13) | U, BYTES, polynomial);
  yield* long('pmull', threeDifferent(14), BYTES, polynomial);
}
