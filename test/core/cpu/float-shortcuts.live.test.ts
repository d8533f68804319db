/*
 * Random states seldom let a shortcut apply, least of all in every lane. Here each form that has one starts with
 * Inexact set and with many ordinary numbers, and is held to qemu or to the real processor.
 */
import { beforeAll, describe, expect, test } from 'vitest';
import { arm64 } from '../../../core/cpu/arm64';
import { FPCR_SLOT, FPSR_SLOT, vectorSlot } from '../../../core/cpu/arm64/slots';
import { x86_64 } from '../../../core/cpu/x86-64';
import { casesOf as arm64Cases, COMPARED_FORMS } from './arm64/cases';
import { emulator as arm64Emulator } from './arm64/emulated';
import { runInQemu } from './arm64/qemu';
import { cellOf, CODE_CELL, describeDifference, INSTRUCTION } from './arm64/state';
import { bytesOf } from './arm64/words';
import { Random } from '../../support/random-operands';
import { encodingOf, legacyForms, casesOf as x86Cases } from './x86-64/cases';
import { difference } from './x86-64/compare';
import { emulator as x86Emulator } from './x86-64/emulated';
import { runNatively } from './x86-64/native';
import { CODE, Offset } from './x86-64/state';

const SEED = process.env.SIGSTEP_SEED ?? 'live';
const CASES_PER_FORM = Number(process.env.SIGSTEP_CASES ?? 24);
const TIERS = [
  ['interpreter', false],
  ['compiler', 'always'],
] as const;

const hasShortcut = (lifted) => lifted.ops.some(({ op }) => op === 'finishIf');

/** Fills none, half or all of the 64-bit cells with bits that are ordinary both as a double and as two singles. */
function makeOrdinary(random, bytes) {
  const single = () => (random.bits(1) << 31n) | (BigInt(0x3e0 + random.below(0x60)) << 20n) | random.bits(20);
  const share = random.below(3);
  for (let offset = 0; offset < bytes.length; offset += 8)
    if (random.below(2) < share) bytes.writeBigUInt64LE((single() << 32n) | single(), offset);
}

describe('arm64', () => {
  let cases, expected;

  beforeAll(() => {
    const random = new Random(SEED);
    cases = COMPARED_FORMS.filter(({ mnemonic }) => /^(f|[su]cvtf)/.test(mnemonic))
      .flatMap((form) => arm64Cases(form, 2, CASES_PER_FORM / 2, SEED))
      .filter((state) => hasShortcut(arm64.lift(bytesOf(Number(state[CODE_CELL] >> 32n)), INSTRUCTION)));
    for (const state of cases) {
      state[cellOf(FPSR_SLOT)] |= 0x10n;
      if (!random.oneIn(4)) state[cellOf(FPCR_SLOT)] &= ~(3n << 22n);
      makeOrdinary(random, Buffer.from(state.buffer, 8 * cellOf(vectorSlot(0)), 32 * 16));
    }
    expect(cases.length).toBeGreaterThan(200 * CASES_PER_FORM);
    expected = runInQemu(cases);
  });

  test.each(TIERS)('the %s does what qemu does', (_, compile) => {
    const step = arm64Emulator(compile);
    const differences = cases.flatMap((before, index) => {
      const after = step(before);
      const agrees = after.every((cell, at) => cell === expected[index][at]);
      return agrees ? [] : describeDifference(before, after, expected[index]);
    });
    expect(differences.slice(0, 20)).toEqual([]);
  });
});

describe('x86-64', () => {
  let cases, expected;

  beforeAll(() => {
    const random = new Random(SEED);
    cases = legacyForms()
      .filter((form) => /^Cvt|^[A-Za-z]+[ps][sd]_xmm/.test(form))
      .filter((form) => hasShortcut(x86_64.lift(encodingOf(new Random(form), form), CODE)))
      .flatMap((form) => x86Cases(form, CASES_PER_FORM, SEED));
    for (const { state, operandOffset } of cases) {
      const mxcsr = state.readUInt32LE(Offset.mxcsr) | 0x20;
      state.writeUInt32LE(random.oneIn(4) ? mxcsr : mxcsr & ~(3 << 13), Offset.mxcsr);
      makeOrdinary(random, state.subarray(Offset.xmm, Offset.xmm + 16 * 16));
      if (operandOffset > 0 && operandOffset + 16 <= state.length)
        makeOrdinary(random, state.subarray(operandOffset, operandOffset + 16));
    }
    expect(cases.length).toBeGreaterThan(60 * CASES_PER_FORM);
    expected = runNatively(cases);
  });

  test.each(TIERS)("the %s does what this machine's processor does", (_, compile) => {
    const step = x86Emulator(compile);
    const differences = cases.flatMap((each, index) => difference(each, expected[index], step(each.state)) ?? []);
    expect(differences.slice(0, 20)).toEqual([]);
  });
});
