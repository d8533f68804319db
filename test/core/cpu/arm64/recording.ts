import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { Form } from '../../../../core/cpu/arm64/form';
import { casesOf, COMPARED_FORMS } from './cases';
import type { State } from './state';
import { goodStatements, PLAIN_FORMS } from './statements';

/** A line for each mnemonic: its name, and a digest of what qemu or GNU as made of the cases of all its forms. */
export const QEMU_RECORDING = join(__dirname, 'recorded-qemu.txt');
export const GNU_RECORDING = join(__dirname, 'recorded-as.txt');

function digests<Case>(
  forms: readonly Form[],
  casesFor: (form: Form) => Case[],
  run: (cases: Case[]) => NodeJS.ArrayBufferView[],
) {
  const groups = forms.map(casesFor);
  const outcomes = run(groups.flat());
  const hashes = new Map(forms.map(({ mnemonic }) => [mnemonic, createHash('sha256')]));
  let next = 0;
  forms.forEach(({ mnemonic }, index) => groups[index].forEach(() => hashes.get(mnemonic).update(outcomes[next++])));
  return Array.from(hashes, ([mnemonic, hash]) => `${mnemonic} ${hash.digest('hex').slice(0, 12)}`);
}

export function processorDigests(run: (cases: State[]) => State[]): string[] {
  return digests(COMPARED_FORMS, (form) => casesOf(form, 2, form.mnemonic.startsWith('f') ? 16 : 5, 'recorded'), run);
}

export function assemblerDigests(assemble: (statements: string[]) => unknown[]): string[] {
  return digests(
    PLAIN_FORMS,
    (form) => goodStatements(form, 4, 'recorded'),
    (statements) => assemble(statements).map((word) => Buffer.from(String(word))),
  );
}
