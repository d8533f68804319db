/** WebAssembly instructions as nested bytes, written like expressions and flattened once, when a module is encoded. */
export type Code = number | readonly Code[];

export const Type = { none: 0x40, i32: 0x7f, i64: 0x7e, v128: 0x7b } as const;

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -0x40 && value < 0x40 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(Math.floor(value / 0x80))];
}

function signedWide(value: bigint): Code {
  const small = Number(value);
  return Number.isSafeInteger(small) ? signed(small) : [Number(value & 0x7fn) | 0x80, signedWide(value >> 7n)];
}

const unary =
  (opcode: Code) =>
  (a: Code): Code => [a, opcode];
const binary =
  (opcode: Code) =>
  (a: Code, b: Code): Code => [a, b, opcode];
const load =
  (opcode: Code) =>
  (address: Code, offset = 0): Code => [address, opcode, 0, unsigned(offset)];
const store =
  (opcode: Code) =>
  (address: Code, value: Code, offset = 0): Code => [address, value, opcode, 0, unsigned(offset)];

// prettier-ignore
export const i32 = {
  constant: (value: number): Code => [0x41, signed(value | 0)],
  load: load(0x28), store: store(0x36),
  isZero: unary(0x45), equal: binary(0x46), notEqual: binary(0x47), lessSigned: binary(0x48),
  lessUnsigned: binary(0x49), add: binary(0x6a), sub: binary(0x6b), and: binary(0x71), or: binary(0x72),
  xor: binary(0x73), shiftLeft: binary(0x74), shiftRight: binary(0x76), rotateRight: binary(0x78),
  wrap: unary(0xa7),
};

// prettier-ignore
export const i64 = {
  constant: (value: number | bigint): Code =>
    [0x42, typeof value === 'number' ? signed(value) : signedWide(BigInt.asIntN(64, value))],
  load: load(0x29), store: store(0x37),
  loadSized: { 1: load(0x31), 2: load(0x33), 4: load(0x35), 8: load(0x29) },
  storeSized: { 1: store(0x3c), 2: store(0x3d), 4: store(0x3e), 8: store(0x37) },
  isZero: unary(0x50), equal: binary(0x51), notEqual: binary(0x52), lessSigned: binary(0x53),
  lessUnsigned: binary(0x54), leadingZeros: unary(0x79), trailingZeros: unary(0x7a), countOnes: unary(0x7b),
  add: binary(0x7c), sub: binary(0x7d), mul: binary(0x7e), divSigned: binary(0x7f), divUnsigned: binary(0x80),
  remSigned: binary(0x81), remUnsigned: binary(0x82), and: binary(0x83), or: binary(0x84), xor: binary(0x85),
  shiftLeft: binary(0x86), shiftRightSigned: binary(0x87), shiftRight: binary(0x88), rotateRight: binary(0x8a),
  fromUnsigned: unary(0xad), signExtend: { 8: unary(0xc2), 16: unary(0xc3), 32: unary(0xc4) },
};

// prettier-ignore
export const f64 = {
  fromBits: unary(0xbf), toBits: unary(0xbd), equal: binary(0x61), sqrt: unary(0x9f), add: binary(0xa0),
  sub: binary(0xa1), mul: binary(0xa2), div: binary(0xa3), fromSigned: unary(0xb9), toSigned: unary([0xfc, 0x06]),
  fromSingleBits: unary([0xbe, 0xbb]), toSingleBits: unary([0xb6, 0xbc]),
};

const vector = (opcode: number): Code => [0xfd, unsigned(opcode)];
const byLane = (...opcodes: number[]): Record<number, (a: Code, b: Code) => Code> =>
  Object.fromEntries(opcodes.map((opcode, index) => [8 << index, binary(vector(opcode))]));

// prettier-ignore
export const v128 = {
  load: load(vector(0x00)), splat64: unary(vector(0x12)), or: binary(vector(0x50)), anyTrue: unary(vector(0x53)),
  lane64: (a: Code, lane: number): Code => [a, vector(0x1d), lane],
  widenMulLow: binary(vector(0xde)), widenMulHigh: binary(vector(0xdf)),
  /** By operation, then by the lane's bits. */
  lanes: {
    add: byLane(0x6e, 0x8e, 0xae, 0xce), sub: byLane(0x71, 0x91, 0xb1, 0xd1), equal: byLane(0x23, 0x2d, 0x37),
    greaterSigned: byLane(0x27, 0x31, 0x3b), greaterUnsigned: byLane(0x28, 0x32, 0x3c),
    minSigned: byLane(0x76, 0x96, 0xb6), minUnsigned: byLane(0x77, 0x97, 0xb7),
    maxSigned: byLane(0x78, 0x98, 0xb8), maxUnsigned: byLane(0x79, 0x99, 0xb9),
  },
};

export class Local {
  readonly get: Code;

  constructor(private readonly index: number) {
    this.get = [0x20, unsigned(index)];
  }

  set(value: Code): Code {
    return [value, 0x21, unsigned(this.index)];
  }

  tee(value: Code): Code {
    return [value, 0x22, unsigned(this.index)];
  }
}

export const Control = { unreachable: 0x00, block: [0x02, Type.none], loop: [0x03, Type.none], end: 0x0b } as const;

export const block = (...body: Code[]): Code => [Control.block, body, Control.end];
export const loop = (...body: Code[]): Code => [Control.loop, body, Control.end];
export const when = (condition: Code, ...body: Code[]): Code => [condition, 0x04, Type.none, body, Control.end];
/** Evaluates only the chosen side, which gives a value of this type. */
export const choose = (type: number, condition: Code, a: Code, b: Code): Code => [
  [condition, 0x04, type],
  [a, 0x05, b, Control.end],
];
export const select = (condition: Code, a: Code, b: Code): Code => [a, b, condition, 0x1b];
export const drop = (value: Code): Code => [value, 0x1a];
export const branch = (depth: number): Code => [0x0c, unsigned(depth)];
export const branchIf = (condition: Code, depth: number): Code => [condition, 0x0d, unsigned(depth)];
export const leave = (...results: Code[]): Code => [results, 0x0f];
export const call = (index: number, ...inputs: Code[]): Code => [inputs, 0x10, unsigned(index)];
export const callIndirect = (type: number, entry: Code, ...inputs: Code[]): Code => [inputs, entry, 0x11, type, 0];
export const tailCallIndirect = (type: number, entry: Code, ...inputs: Code[]): Code => [inputs, entry, 0x13, type, 0];

/** Runs one case, which must leave by a branch. Case `n` lies inside `cases.length - 1 - n` blocks of the switch. */
export function switchOn(index: Code, cases: readonly Code[]): Code {
  const targets = cases.map((_, depth) => unsigned(depth));
  return [
    cases.map(() => Control.block),
    [index, 0x0e, unsigned(cases.length - 1), targets],
    cases.map((body) => [Control.end, body]),
  ];
}
