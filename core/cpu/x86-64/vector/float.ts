import * as float from '../../float';
import {
  DOUBLE,
  FloatFlag,
  SINGLE,
  type BinaryOperation,
  type FloatContext,
  type Format,
  type Ordering,
} from '../../float';
import * as shortcuts from '../../float/shortcuts';
import type { LaneLayout } from '../../lanes';
import type { Bits, Value } from '../../micro-ops';
import { ones, type Lifter, type Lifters } from '../builder';
import { ORDERING_FLAGS, ROUNDINGS, integerIndefinite } from '../float-rules';
import { FLAGS } from '../slots';
import { SSE_NANS, floatCall, tryShortcut, type FloatUnit } from './float-unit';
import { groups, joinLanes, splitLanes, unsigned } from './lane-helper';
import { combine, laneOf, readVector, type Vector, withLane, writeVector } from './vector';

type LaneOperation = (unit: FloatUnit, format: Format, left: bigint, right: bigint, immediate: number) => bigint;
type VectorOperation = (
  unit: FloatUnit,
  format: Format,
  left: bigint[],
  right: bigint[],
  immediate: number,
) => bigint[];

/** Gives the shortcut for an instruction with this immediate. */
type Quick = (immediate: number) => shortcuts.ShortcutMaker;

function layoutOf({ bits }: Format, count = 128 / bits): LaneLayout {
  return { count, from: bits as Bits, to: bits as Bits };
}

function scalar(name: string, format: Format, operation: LaneOperation, quick?: Quick): Lifter {
  const call = floatCall(name, (unit, [left, right, immediate]) => [
    operation(unit, format, left, right, Number(immediate)),
  ]);
  return combine((b, left, right) => {
    const merged = ([result]: Value[]): Vector =>
      format === DOUBLE ? [result] : withLane(b, [left[0]], 32, 0, result);
    tryShortcut(b, quick?.(Number(b.immediate)), layoutOf(format, 1), [left, right], (result) =>
      writeVector(b, 0, merged(result)),
    );
    return merged(call(b, [laneOf(b, left, format.bits, 0), laneOf(b, right, format.bits, 0), b.immediate], 1));
  });
}

function packed(name: string, format: Format, operation: VectorOperation, quick?: Quick): Lifter {
  const type = unsigned(format.bits);
  const call = floatCall(name, (unit, inputs) => {
    const [left, right] = [inputs.slice(0, 2), inputs.slice(2, 4)].map((halves) => splitLanes(halves, type));
    return joinLanes(operation(unit, format, left, right, Number(inputs[4])), format.bits, 2);
  });
  return combine((b, left, right) => {
    tryShortcut(b, quick?.(Number(b.immediate)), layoutOf(format), [left, right], (result) =>
      writeVector(b, 0, result),
    );
    return call(b, [...left, ...right, b.immediate], 2);
  });
}

const FORMATS: Readonly<Record<string, Format>> = { s: SINGLE, d: DOUBLE };

function packedForms(stem: string, operation: VectorOperation, letters = 'sd', quick?: Quick): Lifters {
  return Object.fromEntries(
    Array.from(letters, (letter) => [
      `${stem}p${letter}`,
      packed(`${stem}p${letter}`, FORMATS[letter], operation, quick),
    ]),
  );
}

/** The packed and the scalar forms. */
function forms(stem: string, operation: LaneOperation, letters: string, quick?: Quick): Lifters {
  const inLanes: VectorOperation = (unit, format, left, right, immediate) =>
    left.map((lane, index) => operation(unit, format, lane, right[index], immediate));
  return {
    ...packedForms(stem, inLanes, letters, quick),
    ...Object.fromEntries(
      Array.from(letters, (letter) => [
        `${stem}s${letter}`,
        scalar(`${stem}s${letter}`, FORMATS[letter], operation, quick),
      ]),
    ),
  };
}

function ofRight(make: shortcuts.ShortcutMaker): shortcuts.ShortcutMaker {
  return (b, widths, _left, right) => make(b, widths, right);
}

function binary(operation: BinaryOperation): LaneOperation {
  return (unit, format, left, right) => unit.run((context) => operation(context, format, left, right));
}

const [add, subtract, multiply] = [float.add, float.subtract, float.multiply].map(binary);

/** Gives the right operand unless the left one compares as `wanted`. */
function extreme(wanted: Ordering): LaneOperation {
  return binary((context, format, left, right) =>
    float.acceptOperand(context, format, float.compare(context, format, left, right, true) === wanted ? left : right),
  );
}

/** By the immediate's low two bits. The next bit negates them. */
const PREDICATES: readonly (readonly Ordering[])[] = [['equal'], ['less'], ['less', 'equal'], ['unordered']];

function maskFor(ordering: Ordering, immediate: number): bigint {
  return PREDICATES[immediate & 3].includes(ordering) === !(immediate & 4) ? ones(64) : 0n;
}

const compare: LaneOperation = (unit, format, left, right, immediate) => {
  const signalling = PREDICATES[immediate & 3].includes('less');
  const ordering = unit.run((context) => float.compare(context, format, left, right, signalling));
  return maskFor(ordering, immediate) & ones(format.bits);
};

const round: LaneOperation = (unit, format, _, value, immediate) =>
  unit.runRounding((context) => {
    const rounding = immediate & 4 ? context.rounding : ROUNDINGS[immediate & 3];
    return float.roundToIntegral(context, format, value, rounding, !(immediate & 8));
  });

/** Processors differ in these estimates, and promise 12 bits. Ours are as good as two roundings allow. */
function reciprocal(of: (context: FloatContext, format: Format, value: bigint) => bigint): LaneOperation {
  return (_unit, format, _left, value) => {
    const context: FloatContext = {
      rounding: 'nearestEven',
      tininess: 'afterRounding',
      nans: SSE_NANS,
      flushToZero: true,
      denormalsAreZero: true,
      flags: 0,
    };
    return float.divide(context, format, float.fromInteger(context, format, 1n), of(context, format, value));
  };
}

function horizontal(operation: LaneOperation): VectorOperation {
  return (unit, format, left, right) =>
    groups([...left, ...right], 2, ([even, odd]) => operation(unit, format, even, odd, 0));
}

const dotProduct: VectorOperation = (unit, format, left, right, immediate) => {
  let terms = left.map((lane, index) =>
    immediate & (16 << index) ? multiply(unit, format, lane, right[index], 0) : 0n,
  );
  while (terms.length > 1 && !unit.faults) terms = horizontal(add)(unit, format, terms, [], 0);
  return left.map((_, index) => (immediate & (1 << index) ? terms[0] : 0n));
};

function compareIntoFlags(name: string, format: Format, signalling: boolean): Lifter {
  const call = floatCall(name, (unit, [left, right]) => [
    ORDERING_FLAGS[unit.run((context) => float.compare(context, format, left, right, signalling))],
  ]);
  return (b) => {
    const operands = [0, 1].map((place) => laneOf(b, [b.readLow(place)], format.bits, 0));
    const shortcut = shortcuts.comparison((ordering) => ORDERING_FLAGS[ordering]);
    tryShortcut(b, shortcut, layoutOf(format, 1), [[operands[0]], [operands[1]]], ([flags]) => b.set(FLAGS, flags));
    b.set(FLAGS, call(b, operands, 1)[0]);
  };
}

/** A format, or the width of a signed integer. */
type NumberType = Format | 32 | 64;

const widthOf = (type: NumberType): Bits => (typeof type === 'number' ? type : (type.bits as Bits));

function convertNumber(unit: FloatUnit, from: NumberType, to: NumberType, value: bigint, truncates: boolean): bigint {
  if (typeof from === 'number')
    return unit.run((context) => float.fromInteger(context, to as Format, BigInt.asIntN(from, value)));
  if (typeof to !== 'number') return unit.run((context) => float.convert(context, from, to, value));
  return unit.runRounding((context) => {
    const result = float.toInteger(
      context,
      from,
      value,
      { bits: to, signed: true },
      truncates ? 'towardZero' : context.rounding,
    );
    return context.flags & FloatFlag.Invalid ? integerIndefinite(to) : result;
  });
}

function conversionShortcut(from: NumberType, to: NumberType, truncates: boolean): shortcuts.ShortcutMaker {
  if (typeof from === 'number') return shortcuts.fromInteger(true);
  if (typeof to !== 'number') return shortcuts.resized;
  return shortcuts.toInteger(true, truncates ? 'towardZero' : 'nearestEven');
}

/** Converts the first `count` lanes. `rest` says what becomes of the other lanes of an XMM register. */
function conversion(name: string, from: NumberType, to: NumberType, count: number, rest: 'kept' | 'cleared'): Lifter {
  const truncates = name.startsWith('cvtt');
  const call = floatCall(name, (unit, halves) => {
    const lanes = splitLanes(halves, unsigned(widthOf(from))).slice(0, count);
    return joinLanes(
      lanes.map((lane) => convertNumber(unit, from, to, lane, truncates)),
      widthOf(to),
      2,
    );
  });
  return (b) => {
    const source = readVector(b, 1);
    const write = ([low, high = b.value(0n)]: Value[]): void =>
      writeVector(b, 0, rest === 'cleared' ? [low, high] : withLane(b, [b.readLow(0)], count * widthOf(to), 0, low));
    const layout = { count, from: widthOf(from), to: widthOf(to) };
    tryShortcut(b, conversionShortcut(from, to, truncates), layout, [source], write);
    write(call(b, source, 2));
  };
}

/** Picks the form for the width of the integer operand at `place`. */
function byWidth(place: number, lifterOf: (bits: 32 | 64) => Lifter): Lifter {
  const [short, long] = [lifterOf(32), lifterOf(64)];
  return (b) => (b.bits(place) === 32 ? short : long)(b);
}

function conversionsOf(letter: string): Lifters {
  const format = FORMATS[letter];
  const count = 128 / format.bits;
  const makers: Record<string, (name: string) => Lifter> = {
    [`cvtsi2s${letter}`]: (name) => byWidth(1, (bits) => conversion(name, bits, format, 1, 'kept')),
    [`cvtdq2p${letter}`]: (name) => conversion(name, 32, format, count, 'cleared'),
    [`cvtpi2p${letter}`]: (name) => conversion(name, 32, format, 2, format === SINGLE ? 'kept' : 'cleared'),
  };
  for (const stem of ['cvt', 'cvtt']) {
    makers[`${stem}s${letter}2si`] = (name) => byWidth(0, (bits) => conversion(name, format, bits, 1, 'cleared'));
    makers[`${stem}p${letter}2dq`] = (name) => conversion(name, format, 32, count, 'cleared');
    makers[`${stem}p${letter}2pi`] = (name) => conversion(name, format, 32, 2, 'cleared');
  }
  return Object.fromEntries(Object.entries(makers).map(([name, make]) => [name, make(name)]));
}

export const VECTOR_FLOAT: Lifters = {
  ...forms('add', add, 'sd', () => shortcuts.sum),
  ...forms('sub', subtract, 'sd', () => shortcuts.difference),
  ...forms('mul', multiply, 'sd', () => shortcuts.product),
  ...forms('div', binary(float.divide), 'sd', () => shortcuts.quotient),
  ...forms(
    'sqrt',
    binary((context, format, _, value) => float.squareRoot(context, format, value)),
    'sd',
    () => ofRight(shortcuts.root),
  ),
  ...forms('min', extreme('less'), 'sd', () => shortcuts.extreme('less', 'second')),
  ...forms('max', extreme('greater'), 'sd', () => shortcuts.extreme('greater', 'second')),
  ...forms('cmp', compare, 'sd', (immediate) => shortcuts.comparison((ordering) => maskFor(ordering, immediate))),
  ...forms('round', round, 'sd', (immediate) =>
    ofRight(shortcuts.toIntegral(immediate & 4 ? 'current' : ROUNDINGS[immediate & 3], !(immediate & 8))),
  ),
  ...forms(
    'rcp',
    reciprocal((_context, _format, value) => value),
    's',
  ),
  ...forms('rsqrt', reciprocal(float.squareRoot), 's'),
  ...packedForms('hadd', horizontal(add)),
  ...packedForms('hsub', horizontal(subtract)),
  ...packedForms('addsub', (unit, format, left, right) =>
    left.map((lane, index) => (index % 2 ? add : subtract)(unit, format, lane, right[index], 0)),
  ),
  ...packedForms('dp', dotProduct),
  comiss: compareIntoFlags('comiss', SINGLE, true),
  comisd: compareIntoFlags('comisd', DOUBLE, true),
  ucomiss: compareIntoFlags('ucomiss', SINGLE, false),
  ucomisd: compareIntoFlags('ucomisd', DOUBLE, false),
  ...conversionsOf('s'),
  ...conversionsOf('d'),
  cvtss2sd: conversion('cvtss2sd', SINGLE, DOUBLE, 1, 'kept'),
  cvtsd2ss: conversion('cvtsd2ss', DOUBLE, SINGLE, 1, 'kept'),
  cvtps2pd: conversion('cvtps2pd', SINGLE, DOUBLE, 2, 'cleared'),
  cvtpd2ps: conversion('cvtpd2ps', DOUBLE, SINGLE, 2, 'cleared'),
};
