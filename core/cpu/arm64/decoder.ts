import type { Form } from './form';
import { canExpress } from './syntax';
import { formsNear } from './table';

const KEY_SHIFT = 21;

/** The forms that can match words with the same top bits, worked out when first needed. */
const candidatesByKey = new Map<number, readonly Form[]>();

function candidates(word: number): readonly Form[] {
  const key = word >>> KEY_SHIFT;
  let forms = candidatesByKey.get(key);
  if (!forms) {
    forms = formsNear(word).filter(({ opcode, mask }) => ((word ^ opcode) & mask) >>> KEY_SHIFT === 0);
    candidatesByKey.set(key, forms);
  }
  return forms;
}

export function matches({ opcode, mask, operands }: Form, word: number): boolean {
  return (
    ((word ^ opcode) & mask) === 0 && operands.every(({ syntax }) => syntax.every((part) => canExpress(part, word)))
  );
}

/** The instruction that a word encodes. */
export function decode(word: number): Form | undefined {
  return candidates(word).find((form) => form.lift && matches(form, word));
}

/** The name that a disassembler gives to a word: its alias, if it has one. */
export function mnemonicOf(word: number): string | undefined {
  const form = decode(word);
  return (
    form &&
    (candidates(word).find((alias) => alias.names && matches(alias, word) && alias.names(word)) ?? form).mnemonic
  );
}
