import fc from 'fast-check';

// prettier-ignore
const ODDITIES = [
  '\n', '\n', ' ', '"', "'", '\\', '{', '}', '\n}\n', '\nasm {\n', '(', ')', '[', ']', '#', '//', '/*', '*/', ';', ':', '$', '&', '%', '-', '+',
  '=', ',', '.', '\r', '\t', '\u00a0', '\u201c', '\u2028', '\ufeff', '😀', '\ud800', '__proto__', 'constructor', '0', '-1', '4096',
  '99999999999999999999', '0x', '1e99', '\n.macro m\n', '\n.endm\n', '\n.if 0\n', '\nuse "test.sigstep"\n', '\nprogram "x"\n',
];

/** One of the samples after a few edits, as if caught while being typed. */
export function mangled(samples: readonly string[]): fc.Arbitrary<string> {
  const words = [...new Set(samples.flatMap((sample) => sample.split(/\s+/)))];
  const edit = fc.record({
    at: fc.noBias(fc.nat(1_000_000)),
    remove: fc.constantFrom(0, 0, 0, 1, 2, 5, 12, 60),
    insert: fc.oneof(
      fc.constant(''),
      fc.constantFrom(...ODDITIES),
      fc.noBias(fc.constantFrom(...words)).map((word) => ` ${word} `),
    ),
  });
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 4 })).map(([sample, edits]) =>
    edits.reduce((text, { at, remove, insert }) => {
      const offset = at % (text.length + 1);
      return text.slice(0, offset) + insert + text.slice(offset + remove);
    }, sample),
  );
}
