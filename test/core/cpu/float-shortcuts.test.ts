/* The helpers are held to the real processor and to qemu elsewhere. Here the shortcuts are held to the helpers. */
import { describe, expect, test } from 'vitest';
import { arm64 } from '../../../core/cpu/arm64';
import { FPCR_SLOT, FPSR_SLOT, vectorSlot, xSlot } from '../../../core/cpu/arm64/slots';
import { createEngine } from '../../../core/cpu/engine';
import { x86_64 } from '../../../core/cpu/x86-64';
import { MXCSR, RAX, xmm } from '../../../core/cpu/x86-64/slots';
import { PAGE_SIZE } from '../../../core/memory/address-space';
import { build } from '../assembler/support';
import { Random } from '../../support/random';

const CODE = 0x40_0000;
const TRIALS = Number(process.env.SIGSTEP_FLOAT_TRIALS ?? 600);
const NO_STOPS = new Set<number>();

const SETS = {
  arm64: {
    set: arm64,
    floats: [0, 1, 2].map(vectorSlot),
    integer: xSlot(0),
    statements: (width) => {
      const [a, b, c] = [0, 1, 2].map((number) => `${width === 64 ? 'd' : 's'}${number}`);
      const lanes = width === 64 ? '2d' : '4s';
      return [
        ...['fadd', 'fsub', 'fmul', 'fdiv', 'fmax', 'fmin', 'fmaxnm', 'fminnm', 'fcmge', 'fcmeq'].map(
          (name) => `${name} ${a}, ${a}, ${b}`,
        ),
        ...Array.from('npmzaxi', (letter) => `frint${letter} ${a}, ${b}`),
        ...['ns', 'ps', 'ms', 'as', 'zu', 'mu'].flatMap((kind) => [`fcvt${kind} w0, ${a}`, `fcvt${kind} x0, ${a}`]),
        ...['eq', 'ne'].map((condition) => `fccmp ${a}, ${b}, #5, ${condition}`),
        ...['fadd', 'fmla', 'fmls', 'fcmgt'].map((name) => `${name} v2.${lanes}, v0.${lanes}, v1.${lanes}`),
        ...['scvtf', 'ucvtf', 'fcvtzs'].map((name) => `${name} v0.${lanes}, v1.${lanes}`),
        `fmul v0.${lanes}, v0.${lanes}, v1.${lanes[1]}[1]`,
        width === 64 ? 'fcvtn2 v0.4s, v1.2d' : 'fcvtl2 v0.2d, v1.4s',
        ...['fmadd', 'fmsub', 'fnmadd', 'fnmsub'].map((name) => `${name} ${c}, ${a}, ${b}, ${c}`),
        ...['fsqrt', 'fcmp', 'fcmpe'].map((name) => `${name} ${a}, ${b}`),
        ...['w0', 'x0'].flatMap((integer) => [
          `scvtf ${a}, ${integer}`,
          `ucvtf ${a}, ${integer}`,
          `fcvtzs ${integer}, ${a}`,
        ]),
        `fcmp ${a}, #0.0`,
        `fcvt ${width === 64 ? 's0' : 'd0'}, ${a}`,
      ];
    },
    setModes(registers, random) {
      registers.set(FPCR_SLOT, random.oneIn(4) ? BigInt(random.below(32)) << 22n : 0n);
      registers.set(FPSR_SLOT, random.oneIn(6) ? 0n : 0x10n);
    },
  },
  'x86-64': {
    set: x86_64,
    floats: [0, 1, 2].map(xmm),
    integer: RAX,
    statements: (width) => {
      const type = width === 64 ? 'sd' : 'ss';
      const packed = width === 64 ? 'pd' : 'ps';
      return [
        ...['add', 'sub', 'mul', 'div', 'sqrt', 'comi', 'ucomi', 'min', 'max'].map(
          (name) => `${name}${type} %xmm1, %xmm0`,
        ),
        ...[0, 2, 5, 7].map((predicate) => `cmp${type} $${predicate}, %xmm1, %xmm0`),
        ...[0, 4, 8, 9, 10, 11, 12].map((mode) => `round${type} $${mode}, %xmm1, %xmm0`),
        ...['add', 'mul', 'max', 'cvtdq2'].map((name) => `${name}${packed} %xmm1, %xmm0`),
        ...['2dq', width === 64 ? '2ps' : '2pd'].map((to) => `cvt${packed}${to} %xmm1, %xmm0`),
        ...['%eax', '%rax'].flatMap((integer) => [
          `cvtsi2${type} ${integer}, %xmm0`,
          `cvtt${type}2si %xmm0, ${integer}`,
          `cvt${type}2si %xmm0, ${integer}`,
        ]),
        `cvt${type}2${width === 64 ? 'ss' : 'sd'} %xmm1, %xmm0`,
      ];
    },
    setModes: (registers, random) => registers.set(MXCSR, random.oneIn(4) ? BigInt(random.below(0x10000)) : 0x1fa0n),
  },
};

const randomBits = (random, count) =>
  BigInt.asUintN(
    count,
    [0, 0, 0, 0].reduce((bits) => (bits << 16n) | BigInt(random.below(0x10000)), 0n),
  );

/** Significands with long runs make ties, and the exponents gather where a shortcut stops applying. */
function randomFloat(random, width) {
  const [fractionBits, bias, safe] = width === 64 ? [52, 1023, 400] : [23, 127, 60];
  const around = random.pick([0, 0, 0, 0, 0, 0, 31, 32, 63, fractionBits, -fractionBits, safe, -safe, bias, -bias]);
  const exponent = Math.min(Math.max(bias + around + random.below(5) - 2, 0), 2 * bias + 1);
  const bit = () => 1n << BigInt(random.below(fractionBits));
  const fraction = random.pick([randomBits(random, 64), 0n, bit() + bit(), -bit(), bit() + 1n, bit() - bit()]);
  const magnitude = (BigInt(exponent) << BigInt(fractionBits)) | BigInt.asUintN(fractionBits, fraction);
  const junk = width === 32 ? randomBits(random, 32) << 32n : 0n;
  return junk | (BigInt(random.below(2)) << BigInt(width - 1)) | (random.oneIn(10) ? 0n : magnitude);
}

/** The value in one lane, and numbers near 1 in the others. */
function vectorWith(random, width, value) {
  const Floats = width === 64 ? Float64Array : Float32Array;
  const { buffer } = Floats.from({ length: 128 / width }, () => (random.below(2000) - 1000) / 300);
  if (width === 64) new BigUint64Array(buffer)[random.below(2)] = value;
  else new Uint32Array(buffer)[random.below(4)] = Number(value & 0xffff_ffffn);
  return [...new BigUint64Array(buffer)];
}

/** Nearly the product of the first two, so that a fused sum cancels. */
function nearProduct(random, width, [a, b]) {
  const Floats = width === 64 ? Float64Array : Float32Array;
  const [x, y] = [a, b].map((bits) => new Floats(BigUint64Array.of(bits).buffer)[0]);
  return new BigUint64Array(Floats.of(random.pick([1, -1]) * x * y, 0).buffer)[0] ^ BigInt(random.below(2));
}

function withoutShortcuts(set) {
  const never = (op) => (op.op === 'finishIf' ? { op: 'constant', value: 0n } : op);
  return {
    ...set,
    lift(bytes, address) {
      const instruction = set.lift(bytes, address);
      return { ...instruction, ops: instruction.ops.map(never) };
    },
  };
}

function runner(set, bytes, compile) {
  const { memory, processor } = createEngine(set, { compile });
  const space = memory.createSpace();
  space.map(CODE, PAGE_SIZE, 7);
  space.poke(CODE, bytes);
  return (before) => {
    const registers = before.clone();
    const { trap } = processor.run(registers, space, 1, NO_STOPS);
    return `${trap?.kind} ${trap?.address} ${registers.words.join()}`;
  };
}

describe.each(Object.entries(SETS))('%s', (architecture, { set, floats, integer, statements, setModes }) => {
  const cases = [32, 64].flatMap((width) => statements(width).map((statement) => [statement, width]));

  test.each(cases)('%s', (statement, width) => {
    const { bytes } = build(architecture, statement).image.segments[0];
    expect(set.lift(bytes, CODE).ops.map(({ op }) => op)).toContain('finishIf');
    const general = runner(withoutShortcuts(set), bytes, false);
    const tiers = [false, 'always'].map((compile) => runner(set, bytes, compile));
    const random = new Random(width);
    for (let trial = 0; trial < TRIALS; trial++) {
      const registers = set.createRegisters();
      registers.pc = CODE;
      const values = floats.map(() => randomFloat(random, width));
      if (random.oneIn(4)) values[2] = nearProduct(random, width, values);
      if (random.oneIn(12)) values[1] = values[0];
      // Vectors need every lane to be ordinary, and scalars must not mind what lies above them.
      const isVector = /\bv\d|p[sd]/.test(statement);
      floats.forEach((slot, index) => {
        const halves = isVector ? vectorWith(random, width, values[index]) : [values[index], 7n];
        halves.forEach((half, at) => registers.set(slot + at, half));
      });
      registers.set(integer, BigInt.asIntN(1 + random.below(64), randomBits(random, 64)));
      setModes(registers, random);
      const expected = general(registers);
      for (const run of tiers) if (run(registers) !== expected) expect(run(registers), values.join()).toBe(expected);
    }
  });
});
