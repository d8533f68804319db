import { beforeAll, expect, test } from 'vitest';
import { casesOf, COMPARED_FORMS } from './cases';
import { emulator } from './emulated';
import { runInQemu } from './qemu';
import { describeDifference, type State } from './state';

const SEED = process.env.SIGSTEP_SEED ?? 'live';

let cases: State[];
let expected: State[];

beforeAll(() => {
  cases = COMPARED_FORMS.flatMap((form) => casesOf(form, 3, form.mnemonic.startsWith('f') ? 30 : 8, SEED));
  expected = runInQemu(cases);
});

test.each([
  ['interpreter', false],
  ['compiler', 'always'],
] as const)('the %s does what qemu does, for every instruction in the table', (_, compile) => {
  const step = emulator(compile);
  const bytes = (state: State) => Buffer.from(state.buffer, state.byteOffset, state.byteLength);
  const differences = new Map<string, string>();
  cases.forEach((before, index) => {
    const after = step(before);
    if (bytes(after).equals(bytes(expected[index]))) return;
    const text = describeDifference(before, after, expected[index]);
    differences.set(text.split(' ')[0], text);
  });
  expect([...differences.values()]).toEqual([]);
});
