import type { Form } from './form';
import { validityTests } from './syntax';
import { formsNear } from './table';

/** Narrows the forms down to those that agree with a word in some of its bits, and remembers the answer. */
function narrowedBy(keyMask: number, wider: (word: number) => readonly Form[]): (word: number) => readonly Form[] {
  const formsByKey = new Map<number, readonly Form[]>();
  return (word) => {
    let forms = formsByKey.get(word & keyMask);
    if (!forms) {
      forms = wider(word).filter((form) => ((word ^ form.opcode) & form.mask & keyMask) === 0);
      formsByKey.set(word & keyMask, forms);
    }
    return forms;
  };
}

const candidates = narrowedBy(0xffe00000, narrowedBy(0x3f000000, formsNear));

const testsByForm = new Map<Form, readonly ((word: number) => boolean)[]>();

export function matches(form: Form, word: number): boolean {
  if ((word ^ form.opcode) & form.mask) return false;
  let tests = testsByForm.get(form);
  if (!tests) testsByForm.set(form, (tests = form.operands.flatMap(({ syntax }) => syntax.flatMap(validityTests))));
  for (let index = 0; index < tests.length; index++) if (!tests[index](word)) return false;
  return true;
}

/** The instruction that a word encodes. */
export function decode(word: number): Form | undefined {
  const forms = candidates(word);
  for (let index = 0; index < forms.length; index++) {
    if (forms[index].lift && matches(forms[index], word)) return forms[index];
  }
  return undefined;
}

/** The name that a disassembler gives to a word: its alias, if it has one. */
export function mnemonicOf(word: number): string | undefined {
  const form = decode(word);
  return (
    form &&
    (candidates(word).find((alias) => alias.names && matches(alias, word) && alias.names(word)) ?? form).mnemonic
  );
}
