import type { InstructionBuilder, Operand } from '../../instruction-builder';
import { laneAndAbove, mapLanes } from '../../lanes';
import type { Helper, Value } from '../../micro-ops';
import { halfCount, type Lanes, type LaneShape } from '../operands/vector';
import { FPCR_SLOT, FPSR_SLOT } from '../slots';
import { LaneUnit } from './unit';

export interface LaneTarget extends Lanes {
  set(halves: readonly Operand[]): void;
}

export type VectorLift = (b: InstructionBuilder, destination: LaneTarget, ...sources: Lanes[]) => void;

/** Computes one result lane, on unbounded integers or on a float's bits. The result is cut to the lane's width. */
export type LaneFunction = (unit: LaneUnit, ...lanes: bigint[]) => bigint;

export interface Traits {
  /** Source lanes are sign-extended. */
  readonly signed?: boolean;
  /** It depends on FPCR or raises flags in FPSR. */
  readonly status?: boolean;
  /** The destination's old lanes are the last source. */
  readonly accumulates?: boolean;
}

type Computation = (unit: LaneUnit, sources: bigint[][]) => bigint[];

function unpack(halves: readonly bigint[], first: number, { bits, count }: LaneShape, signed: boolean): bigint[] {
  const lanes: bigint[] = [];
  for (let position = 0; position < bits * count; position += bits) {
    const lane = halves[first + (position >> 6)] >> BigInt(position & 63);
    lanes.push(signed ? BigInt.asIntN(bits, lane) : BigInt.asUintN(bits, lane));
  }
  return lanes;
}

function pack(lanes: readonly bigint[], shape: LaneShape): bigint[] {
  const halves = halfCount(shape) === 2 ? [0n, 0n] : [0n];
  lanes.forEach((lane, index) => {
    const position = index * shape.bits;
    halves[position >> 6] |= BigInt.asUintN(shape.bits, lane) << BigInt(position & 63);
  });
  return halves;
}

function helperFor(
  name: string,
  compute: Computation,
  traits: Traits,
  [result, ...sources]: readonly LaneShape[],
): Helper {
  return {
    name,
    run(inputs) {
      let next = 0;
      const lanes = sources.map((shape) => {
        const first = next;
        next += halfCount(shape);
        return unpack(inputs, first, shape, traits.signed ?? false);
      });
      const unit = new LaneUnit(result.bits, sources[0].bits, traits.status ? Number(inputs[next]) : 0);
      const outputs = pack(compute(unit, lanes), result);
      if (traits.status) outputs.push(unit.status());
      return outputs;
    },
  };
}

/** Lifts to a helper call. There is one helper for each choice of shapes, however often it is lifted. */
export function computed(compute: Computation, traits: Traits = {}): VectorLift {
  const helpers = new Map<string, Helper>();
  return (b, destination, ...given) => {
    const sources = traits.accumulates ? [...given, destination] : given;
    const shapes = [destination, ...sources].map(({ bits, count }) => ({ bits, count }));
    const name = `lanes ${shapes.map(({ bits, count }) => `${count}x${bits}`).join(' ')}`;
    let helper = helpers.get(name);
    if (!helper) helpers.set(name, (helper = helperFor(name, compute, traits, shapes)));

    const inputs = sources.flatMap((source) => source.get());
    if (traits.status) inputs.push(b.get(FPCR_SLOT));
    const outputs = b.call(helper, inputs, halfCount(destination) + (traits.status ? 1 : 0));
    if (traits.status) b.set(FPSR_SLOT, b.or(b.get(FPSR_SLOT), outputs.pop()!));
    destination.set(outputs);
  };
}

/** Each result lane comes from the same lane of every source. */
export function eachLane(compute: LaneFunction, traits?: Traits): VectorLift {
  return computed(
    (unit, sources) => sources[0].map((_, index) => compute(unit, ...sources.map((lanes) => lanes[index]))),
    traits,
  );
}

export function combinePairs(unit: LaneUnit, lanes: readonly bigint[], combine: LaneFunction): bigint[] {
  return Array.from({ length: lanes.length / 2 }, (_, index) => combine(unit, lanes[2 * index], lanes[2 * index + 1]));
}

/** Each result lane comes from two neighbours, with the sources laid end to end. */
export function eachPair(combine: LaneFunction, traits?: Traits): VectorLift {
  return computed((unit, sources) => combinePairs(unit, sources.flat(), combine), traits);
}

/** Combines all lanes into one, as a tree. The order decides which NaN comes out. */
export function acrossLanes(combine: LaneFunction, traits?: Traits): VectorLift {
  return computed((unit, [lanes]) => {
    while (lanes.length > 1) lanes = combinePairs(unit, lanes, combine);
    return lanes;
  }, traits);
}

export type HalfFunction = (b: InstructionBuilder, bits: LaneShape['bits'], ...halves: Operand[]) => Operand;

/** Lifts to micro-ops that work on 64 bits at a time, which the compiler turns into straight code. */
export function eachHalf(compute: HalfFunction, { accumulates }: Pick<Traits, 'accumulates'> = {}): VectorLift {
  return (b, destination, ...given) => {
    const sources = (accumulates ? [...given, destination] : given).map((source) => source.get());
    destination.set(
      sources[0].map((_, index) => compute(b, destination.bits, ...sources.map((halves) => halves[index]))),
    );
  };
}

/** Lifts to micro-ops that work on a lane at a time. Source lanes are extended, and the result is cut to width. */
export function laneByLane(
  compute: (b: InstructionBuilder, ...lanes: Value[]) => Value,
  { signed, accumulates }: Omit<Traits, 'status'> = {},
): VectorLift {
  return (b, destination, ...given) => {
    const { count, bits: to } = destination;
    const from = given[0].bits;
    const old = accumulates ? [destination.get()] : [];
    const halves = mapLanes(
      b,
      { count, from, to },
      given.map((source) => source.get()),
      (lanes, index) => {
        const extended = lanes.map((lane) => (signed ? b.signExtend(lane, from) : b.zeroExtend(lane, from)));
        return compute(b, ...extended, ...old.map((vector) => laneAndAbove(b, vector, to, index)));
      },
    );
    destination.set(halves);
  };
}
