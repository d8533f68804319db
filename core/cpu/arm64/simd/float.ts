import { type Form, instruction } from '../form';
import { acrossLanes, eachLane, eachPair, type LaneFunction } from '../lanes/compute';
import * as estimates from '../lanes/estimates';
import * as float from '../lanes/float';
import { FLOAT_ZERO } from '../operands/float';
import { arrangement, arrangements, FLOAT_VECTORS, FLOAT_VECTORS_AND_SCALARS, SIGNEDNESSES, U } from './arrangements';
import {
  againstZero,
  byElement,
  FLOAT_CHOICES,
  indexed,
  opcodeFor,
  reduction,
  same,
  threeSame,
  twoRegisters,
  unary,
} from './patterns';

const { comparison, eachFloat, FLOAT } = float;
const [FIRST, SECOND] = FLOAT_CHOICES;
const VECTORS = FLOAT_VECTORS;
const ALL = FLOAT_VECTORS_AND_SCALARS;

const [greater, atLeast, equal] = [comparison('greater'), comparison('greater', 'equal'), comparison('equal')];

function ofMagnitudes(compute: LaneFunction): LaneFunction {
  return (unit, n, m) => compute(unit, unit.format.magnitude(n), unit.format.magnitude(m));
}

function* binary(): Iterable<Form> {
  const distance: LaneFunction = (unit, n, m) => unit.format.magnitude(float.difference(unit, n, m));
  for (const [mnemonic, opcode, shapes, compute] of [
    ['fsub', threeSame(0x1a) | SECOND, VECTORS, float.difference],
    ['fabd', threeSame(0x1a) | U | SECOND, ALL, distance],
    ['fmulx', threeSame(0x1b) | FIRST, ALL, float.extendedProduct],
    ['fmul', threeSame(0x1b) | U | FIRST, VECTORS, float.product],
    ['fcmeq', threeSame(0x1c) | FIRST, ALL, equal],
    ['fcmge', threeSame(0x1c) | U | FIRST, ALL, atLeast],
    ['fcmgt', threeSame(0x1c) | U | SECOND, ALL, greater],
    ['facge', threeSame(0x1d) | U | FIRST, ALL, ofMagnitudes(atLeast)],
    ['facgt', threeSame(0x1d) | U | SECOND, ALL, ofMagnitudes(greater)],
    ['frecps', threeSame(0x1f) | FIRST, ALL, estimates.reciprocalStep],
    ['frsqrts', threeSame(0x1f) | SECOND, ALL, estimates.reciprocalRootStep],
    ['fdiv', threeSame(0x1f) | U | FIRST, VECTORS, float.quotient],
  ] as const) {
    yield* same(mnemonic, opcode, shapes, eachFloat(compute));
  }

  for (const [mnemonic, choice, elementCode, compute] of [
    ['fmla', FIRST, 1, float.multiplyAdd],
    ['fmls', SECOND, 5, float.multiplySubtract],
  ] as const) {
    const lift = eachFloat(compute, { accumulates: true });
    yield* same(mnemonic, threeSame(0x19) | choice, VECTORS, lift);
    yield* byElement(mnemonic, indexed(elementCode), ALL, lift);
  }
  yield* byElement('fmul', indexed(9), ALL, eachFloat(float.product));
  yield* byElement('fmulx', indexed(9) | U, ALL, eachFloat(float.extendedProduct));
}

/** The operations that also come pairwise, and across a vector. */
function* combining(): Iterable<Form> {
  for (const [mnemonic, code, reductionCode, choice, combine] of [
    ['fadd', 0x1a, 0x0d, FIRST, float.sum],
    ['fmaxnm', 0x18, 0x0c, FIRST, float.maximumNumber],
    ['fminnm', 0x18, 0x0c, SECOND, float.minimumNumber],
    ['fmax', 0x1e, 0x0f, FIRST, float.maximum],
    ['fmin', 0x1e, 0x0f, SECOND, float.minimum],
  ] as const) {
    const [opcode, across] = [reduction(reductionCode) | U | choice, acrossLanes(combine, FLOAT)];
    yield* same(mnemonic, threeSame(code) | choice, VECTORS, eachFloat(combine));
    yield* same(`${mnemonic}p`, threeSame(code) | U | choice, VECTORS, eachPair(combine, FLOAT));
    for (const result of arrangements('s d')) {
      yield instruction(`${mnemonic}p`, opcodeFor(opcode, result), [result.Vd, arrangement(result.bits, 2).Vn], across);
    }
    const source = arrangement(32, 4);
    if (mnemonic !== 'fadd')
      yield instruction(`${mnemonic}v`, opcodeFor(opcode, source), [arrangement(32).Vd, source.Vn], across);
  }
}

function* unaries(): Iterable<Form> {
  const withZero = againstZero(FLOAT_ZERO);
  yield* withZero('fcmgt', twoRegisters(0x0c) | SECOND, ALL, eachFloat(greater));
  yield* withZero('fcmge', twoRegisters(0x0c) | U | SECOND, ALL, eachFloat(atLeast));
  yield* withZero('fcmeq', twoRegisters(0x0d) | SECOND, ALL, eachFloat(equal));
  yield* withZero('fcmle', twoRegisters(0x0d) | U | SECOND, ALL, eachFloat(comparison('less', 'equal')));
  yield* withZero('fcmlt', twoRegisters(0x0e) | SECOND, ALL, eachFloat(comparison('less')));
  yield* unary('fabs', twoRegisters(0x0f) | SECOND, VECTORS, float.absolute);
  yield* unary('fneg', twoRegisters(0x0f) | U | SECOND, VECTORS, float.negate);
  yield* unary('urecpe', twoRegisters(0x1c) | SECOND, arrangements('2s 4s'), eachLane(estimates.unsignedReciprocal));
  yield* unary(
    'ursqrte',
    twoRegisters(0x1c) | U | SECOND,
    arrangements('2s 4s'),
    eachLane(estimates.unsignedReciprocalRoot),
  );
  yield* unary('frecpe', twoRegisters(0x1d) | SECOND, ALL, eachFloat(estimates.reciprocal));
  yield* unary('frsqrte', twoRegisters(0x1d) | U | SECOND, ALL, eachFloat(estimates.reciprocalRoot));
  yield* unary('frecpx', twoRegisters(0x1f) | SECOND, arrangements('s d'), eachFloat(estimates.reciprocalExponent));
  yield* unary('fsqrt', twoRegisters(0x1f) | U | SECOND, VECTORS, eachFloat(float.root));
}

function* conversions(): Iterable<Form> {
  for (const [letter, opcode] of [
    ['n', twoRegisters(0x18) | FIRST],
    ['p', twoRegisters(0x18) | SECOND],
    ['a', twoRegisters(0x18) | U | FIRST],
    ['m', twoRegisters(0x19) | FIRST],
    ['z', twoRegisters(0x19) | SECOND],
    ['x', twoRegisters(0x19) | U | FIRST],
    ['i', twoRegisters(0x19) | U | SECOND],
  ] as const) {
    yield* unary(`frint${letter}`, opcode, VECTORS, eachFloat(float.integral(letter)));
  }

  for (const { sign, signed, u } of SIGNEDNESSES) {
    for (const [letter, opcode] of [
      ['n', twoRegisters(0x1a) | FIRST],
      ['p', twoRegisters(0x1a) | SECOND],
      ['m', twoRegisters(0x1b) | FIRST],
      ['z', twoRegisters(0x1b) | SECOND],
      ['a', twoRegisters(0x1c) | FIRST],
    ] as const) {
      yield* unary(`fcvt${letter}${sign}`, opcode | u, ALL, eachFloat(float.toWhole(signed, float.ROUNDINGS[letter])));
    }
    yield* unary(`${sign}cvtf`, twoRegisters(0x1d) | u | FIRST, ALL, eachFloat(float.fromWhole(signed)));
  }

  for (const { bits, width, scalar, narrow, wide } of arrangements('4h 8h 2s 4s s')) {
    const size = width | (bits === 32 ? 1 << 22 : 0);
    const [lift, toOdd] = [eachFloat(float.resized), eachFloat(float.converted('odd'))];
    if (bits === 32)
      yield instruction(`fcvtxn${narrow.suffix}`, twoRegisters(0x16) | U | size, [narrow.Vd, wide.Vn], toOdd);
    if (scalar) continue;
    yield instruction(`fcvtn${narrow.suffix}`, twoRegisters(0x16) | size, [narrow.Vd, wide.Vn], lift);
    yield instruction(`fcvtl${narrow.suffix}`, twoRegisters(0x17) | size, [wide.Vd, narrow.Vn], lift);
  }
}

export function* vectorFloatForms(): Iterable<Form> {
  yield* binary();
  yield* combining();
  yield* unaries();
  yield* conversions();
}
