/* The state around one instruction, laid out as harness.c has it. */

export const CODE = 0x2000_0000;
export const DATA = 0x1000_0000;
export const DATA_END = DATA + 4096;
/** The part of the data page that a state holds. Unmapped memory follows it. */
export const WINDOW_SIZE = 640;
export const WINDOW = DATA_END - WINDOW_SIZE;
export const SEGMENT_BASES = { fs: 0x1000n, gs: 0x3000n };

export const Offset = {
  code: 0,
  general: 16,
  rip: 144,
  rflags: 152,
  vector: 160,
  faultAddress: 168,
  fxsave: 176,
  x87Control: 176,
  x87Status: 178,
  x87Tags: 180,
  mxcsr: 200,
  st: 208,
  xmm: 336,
  memory: 592,
};
export const STATE_SIZE = Offset.memory + WINDOW_SIZE;

/** The processor's exception vectors. A step that ends well ends in `debug`. */
export const Vector = {
  divide: 0,
  debug: 1,
  breakpoint: 3,
  undefined: 6,
  protection: 13,
  pageFault: 14,
  x87: 16,
  sse: 19,
};

const GENERAL = 'rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15'.split(' ');

export const FIELDS: [name: string, offset: number, size: number][] = [
  ...GENERAL.map((name, index) => [name, Offset.general + 8 * index, 8]),
  ...['rip', 'rflags', 'vector', 'faultAddress'].map((name) => [name, Offset[name], 8]),
  ...['x87Control', 'x87Status', 'x87Tags', 'mxcsr'].map((name) => [name, Offset[name], 2]),
  ...Array.from({ length: 8 }, (_, index) => [`st${index}`, Offset.st + 16 * index, 10]),
  ...Array.from({ length: 16 }, (_, index) => [`xmm${index}`, Offset.xmm + 16 * index, 16]),
  ...Array.from({ length: WINDOW_SIZE / 16 }, (_, index) => [
    `[${(WINDOW + 16 * index).toString(16)}]`,
    Offset.memory + 16 * index,
    16,
  ]),
];

export function readField(state: Buffer, offset: number, size: number): bigint {
  return BigInt(
    `0x${Buffer.from(state.subarray(offset, offset + size))
      .reverse()
      .toString('hex')}`,
  );
}

export function writeField(state: Buffer, offset: number, size: number, value: bigint): void {
  Buffer.from(
    BigInt.asUintN(8 * size, value)
      .toString(16)
      .padStart(2 * size, '0'),
    'hex',
  )
    .reverse()
    .copy(state, offset);
}
