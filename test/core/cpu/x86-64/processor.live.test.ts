import { beforeAll, describe, expect, test } from 'vitest';
import { casesOf, type Case } from './cases';
import { difference } from './compare';
import { emulator } from './emulated';
import { comparedForms } from './forms';
import { runNatively } from './native';
import { Offset, Vector } from './state';

const SEED = process.env.SIGSTEP_SEED ?? 'live';
const CASES_PER_FORM = Number(process.env.SIGSTEP_CASES ?? 48);
/** Each compiled case costs a WebAssembly module. */
const COMPILED_SHARE = 4;

describe("random instructions against this machine's processor", () => {
  let cases: Case[];
  let expected: Buffer[];

  beforeAll(() => {
    cases = comparedForms().flatMap((form) => casesOf(form, CASES_PER_FORM, SEED));
    expected = runNatively(cases);
  });

  function differences(step: (before: Buffer) => Buffer, every: number): string[] {
    const found = cases.flatMap((each, index) =>
      index % every ? [] : (difference(each, expected[index], step(each.state)) ?? []),
    );
    return found.slice(0, 20);
  }

  test('every form completes in some of its cases, and every kind of fault occurs', () => {
    const vectors = expected.map((state) => state[Offset.vector]);
    const completed = new Set(cases.filter((_, index) => vectors[index] === Vector.debug).map(({ form }) => form));
    const never = new Set(cases.filter(({ form }) => !completed.has(form)).map(({ mnemonic }) => mnemonic));
    expect([...never].sort()).toEqual(['int3', 'ud1', 'ud2']);
    expect(new Set(vectors)).toEqual(new Set(Object.values(Vector)));
  });

  test('the interpreter agrees', () => {
    expect(differences(emulator(false), 1)).toEqual([]);
  });

  test('the compiler agrees', () => {
    expect(differences(emulator('always'), COMPILED_SHARE)).toEqual([]);
  });
});
