/**
 * Where the instructions of later architecture versions and optional extensions lie, bit 31 first. A dot is either
 * bit. A pattern may take in a few unallocated words: to stop as `incomplete` is safe, and a wrong SIGILL is not.
 */
const PATTERNS: Readonly<Record<string, readonly string[]>> = {
  SVE: ['...0010. ........ ........ ........'],
  SME: ['1..0000. ........ ........ ........'],
  'floating point and Advanced SIMD': ['....111. ........ ........ ........', '0.00110. ........ ........ ........'],
  'system instructions': ['11010101 0.0..011 ........ ........'],
};

const EXTENSIONS = Object.entries(PATTERNS).flatMap(([name, patterns]) =>
  patterns.map((pattern) => {
    const bits = pattern.replaceAll(' ', '');
    const mask = parseInt(bits.replaceAll('0', '1').replaceAll('.', '0'), 2);
    return { name, mask, opcode: parseInt(bits.replaceAll('.', '0'), 2) };
  }),
);

/** The extension that gives a meaning to a word that is not in the table. */
export function extensionOf(word: number): string | undefined {
  return EXTENSIONS.find(({ mask, opcode }) => ((word ^ opcode) & mask) === 0)?.name;
}
