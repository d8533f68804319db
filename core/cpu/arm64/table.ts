import type { Form } from './form';
import { arithmeticForms } from './forms/arithmetic';
import { atomicForms } from './forms/atomics';
import { bitForms } from './forms/bits';
import { branchForms } from './forms/branches';
import { loadStoreForms } from './forms/load-store';
import { logicForms } from './forms/logic';
import { systemForms } from './forms/system';

function lazyTable(...groups: (() => Iterable<Form>)[]): () => readonly Form[] {
  let forms: Form[] | undefined;
  return () => (forms ??= groups.flatMap((group) => [...group()]));
}

/**
 * The table of encodings, which serves the decoder, the assembler and the tests' generators. The assembler takes the
 * first form of a mnemonic that fits.
 */
export const allForms = lazyTable(
  arithmeticForms,
  logicForms,
  bitForms,
  branchForms,
  systemForms,
  loadStoreForms,
  atomicForms,
);
