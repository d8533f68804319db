import type { Form } from './form';
import { arithmeticForms } from './forms/arithmetic';
import { atomicForms } from './forms/atomics';
import { bitForms } from './forms/bits';
import { branchForms } from './forms/branches';
import { floatForms } from './forms/float';
import { loadStoreForms } from './forms/load-store';
import { logicForms } from './forms/logic';
import { systemForms } from './forms/system';
import { bitwiseForms } from './simd/bitwise';
import { vectorFloatForms } from './simd/float';
import { integerArithmeticForms } from './simd/integer-arithmetic';
import { moveForms } from './simd/moves';
import { multiplicationForms } from './simd/multiplication';
import { shiftForms } from './simd/shifts';
import { structureForms } from './simd/structures';

/*
 * The table of encodings, which serves the decoder, the assembler and the tests' generators. The assembler takes the
 * first form of a mnemonic that fits. Each half is built when it is first needed: most scenarios need only the first.
 */

function lazily(...groups: (() => Iterable<Form>)[]): () => readonly Form[] {
  let forms: Form[] | undefined;
  return () => (forms ??= groups.flatMap((group) => [...group()]));
}

export const baseForms = lazily(
  arithmeticForms,
  logicForms,
  bitForms,
  branchForms,
  systemForms,
  loadStoreForms,
  atomicForms,
);

export const vectorForms = lazily(
  floatForms,
  integerArithmeticForms,
  multiplicationForms,
  shiftForms,
  bitwiseForms,
  moveForms,
  vectorFloatForms,
  structureForms,
);

/** The half that holds the word's forms, going by its top bits. */
export function formsNear(word: number): readonly Form[] {
  const isArithmetic = (word & 0x0e000000) === 0x0e000000;
  const isStructure = (word & 0x3e000000) === 0x0c000000;
  return isArithmetic || isStructure ? vectorForms() : baseForms();
}
