import { RflagsBits } from 'iced-x86';
import { disassemble } from '../../../../core/cpu/x86-64/disassembler';
import type { Case } from './cases';
import { CODE, FIELDS, Offset, Vector, readField } from './state';

const RFLAGS = { CF: 0x1, PF: 0x4, AF: 0x10, ZF: 0x40, SF: 0x80, OF: 0x800 };
const X87_CODES = { C0: 0x100, C1: 0x200, C2: 0x400, C3: 0x4000 };

const TRANSCENDENTAL = /^f(2xm1|yl2x|yl2xp1|ptan|patan|sin|cos|sincos)$/;
const ESTIMATE = /^r(cp|sqrt)[ps]s$/;

export function isApproximate({ mnemonic }: Case): boolean {
  return TRANSCENDENTAL.test(mnemonic) || ESTIMATE.test(mnemonic);
}

function clearBits(state: Buffer, offset: number, mask: number): void {
  state.writeUInt16LE(state.readUInt16LE(offset) & ~mask, offset);
}

function undefinedBits(bits: Record<string, number>, { undefinedFlags }: Case): number {
  return Object.entries(bits).reduce((mask, [name, bit]) => (undefinedFlags & RflagsBits[name] ? mask | bit : mask), 0);
}

/** The last x87 opcode and addresses, which Sigstep does not keep, and the mask of MXCSR's bits. */
function clearFxsaveExtras(state: Buffer, image: number): void {
  state.fill(0, image + 5, image + 24).fill(0, image + 28, image + 32);
}

/** A copy of the outcome without what the architecture leaves undefined. */
export function definedPart(test: Case, outcome: Buffer): Buffer {
  const state = Buffer.from(outcome);
  const { mnemonic, operandOffset } = test;
  clearBits(state, Offset.rflags, undefinedBits(RFLAGS, test));
  clearBits(state, Offset.x87Status, undefinedBits(X87_CODES, test));
  // C1 says which way an approximation was rounded. Intel and AMD differ on it after a comparison into RFLAGS.
  if (TRANSCENDENTAL.test(mnemonic) || /^fu?comi/.test(mnemonic)) clearBits(state, Offset.x87Status, X87_CODES.C1);
  clearFxsaveExtras(state, Offset.fxsave);
  if (state[Offset.vector] !== Vector.debug) return state;

  if (mnemonic.startsWith('fxsave')) clearFxsaveExtras(state, operandOffset);
  if (mnemonic === 'fnstenv' || mnemonic === 'fnsave') state.fill(0, operandOffset + 12, operandOffset + 26);
  // The harness steps by setting the trap flag.
  if (mnemonic.startsWith('pushf')) clearBits(state, operandOffset, 0x100);
  return state;
}

/** Counts extended numbers in order, which their bits do not, since the leading bit is stored. */
function rank(extended: bigint): bigint {
  return ((extended >> 64n) << 63n) | BigInt.asUintN(63, extended);
}

/** An estimate near the smallest normal number may be flushed to zero. */
function estimateRank(single: bigint): bigint {
  return single & 0x7fff_ffffn ? single : single | 0x80_0000n;
}

/** Takes over from `wanted` the results that are as near to it as the architecture promises. */
function acceptApproximations({ mnemonic }: Case, wanted: Buffer, got: Buffer): void {
  const accept = (offset: number, size: number, order: (bits: bigint) => bigint, tolerance: bigint) => {
    const distance = order(readField(wanted, offset, size)) - order(readField(got, offset, size));
    if (distance >= -tolerance && distance <= tolerance) wanted.copy(got, offset, offset, offset + size);
  };
  if (TRANSCENDENTAL.test(mnemonic)) for (const depth of [0, 1]) accept(Offset.st + 16 * depth, 10, rank, 1n);
  // A relative error of 1.5 × 2^-12 is at most this many units in the last place.
  if (ESTIMATE.test(mnemonic))
    for (let lane = 0; lane < 64; lane++) accept(Offset.xmm + 4 * lane, 4, estimateRank, 6144n);
}

/** Says how two outcomes differ, if they do. */
export function difference(test: Case, expected: Buffer, actual: Buffer): string | undefined {
  const [wanted, got] = [expected, actual].map((outcome) => definedPart(test, outcome));
  acceptApproximations(test, wanted, got);
  if (wanted.equals(got)) return undefined;
  const code = test.state.subarray(0, test.length);
  const show = (state: Buffer, offset: number, size: number) => readField(state, offset, size).toString(16);
  const lines = FIELDS.filter(([, offset, size]) =>
    wanted.compare(got, offset, offset + size, offset, offset + size),
  ).map(
    ([name, offset, size]) =>
      `  ${name} was ${show(test.state, offset, size)}, should be ${show(wanted, offset, size)}, is ${show(got, offset, size)}`,
  );
  return [`${test.form}: ${disassemble(code, CODE, 'intel')?.text} (${code.toString('hex')})`, ...lines].join('\n');
}
