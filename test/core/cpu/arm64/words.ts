import { arm64 } from '../../../../core/cpu/arm64';
import { matches } from '../../../../core/cpu/arm64/decoder';
import type { Form } from '../../../../core/cpu/arm64/form';
import { fieldsOf } from '../../../../core/cpu/arm64/syntax';
import { baseForms, vectorForms } from '../../../../core/cpu/arm64/table';
import type { Exception, LiftedInstruction } from '../../../../core/cpu/micro-ops';
import { Random } from '../../../support/random-operands';

export const FORMS = [...baseForms(), ...vectorForms()];
export const INSTRUCTIONS = FORMS.filter((form) => form.lift);

export const hexWord = (word: number) => (word >>> 0).toString(16).padStart(8, '0');
export const bytesOf = (...words: number[]) => new Uint8Array(Uint32Array.from(words).buffer);
export const partsOf = (form: Form) => form.operands.flatMap(({ syntax }) => syntax);

/** Each form has a generator of its own, so that adding a form changes no other form's cases. */
export function randomFor(form: Form, seed: string) {
  return new Random(`${seed} ${form.mnemonic} ${hexWord(form.opcode)} ${hexWord(form.mask)}`);
}

/** A word of this form. Its fields are often at the ends of their ranges, and its registers often the same. */
export function randomWord(form: Form, random: Random): number {
  const fields = partsOf(form).flatMap(fieldsOf);
  for (let attempt = 0; attempt < 100_000; attempt++) {
    let word = form.opcode;
    const shared = random.below(32) * 0x10421;
    for (const { mask } of fields) {
      const top = 1 << (31 - Math.clz32(mask));
      word |=
        mask &
        (random.oneIn(3) ? random.pick([0, -1, top, ~top, mask & -mask, shared, shared]) : random.below(2 ** 32));
    }
    if (matches(form, word)) return word >>> 0;
  }
  throw new Error(`No word fits ${form.mnemonic} ${hexWord(form.opcode)}`);
}

/** The exception that the word always raises, if there is one. */
export function classify(word: number): Exception | 'runs' {
  const { ops } = arm64.lift(bytesOf(word), 0x1000) as LiftedInstruction;
  const raise = ops.find((op) => op.op === 'raiseIf' && ops[op.condition].op === 'constant');
  return raise?.op === 'raiseIf' ? raise.exception : 'runs';
}
