/** How one number is kept in an instruction word. */
export interface Field {
  readonly mask: number;
  /** The values that fit, for error messages: "from 0 to 31". */
  readonly expected: string;
  /** The bits for a signed 64-bit value, if it fits. `word` holds the operands encoded so far. */
  encode(value: bigint, word: number): number | undefined;
  /** Undefined if the bits are reserved. */
  decode(word: number): bigint | undefined;
}

/** The highest and lowest bit, as the Arm manual writes them. */
export type BitRange = readonly [high: number, low: number];

export function bitsOf(word: number, high: number, low: number): number {
  return (word >>> low) & (2 ** (high - low + 1) - 1);
}

export function ones(count: number): bigint {
  return (1n << BigInt(count)) - 1n;
}

/** Repeats an element across 64 bits. */
export function replicate(element: bigint, bits: number): bigint {
  return element * (ones(64) / ones(bits));
}

interface Encoding {
  readonly signed?: boolean;
  /** The value is `offset + scale * bits`. */
  readonly scale?: number;
  readonly offset?: number;
  /** The highest number that the bits may hold, where they have room for more. */
  readonly limit?: number;
}

/** A number spread over some ranges of bits, the most significant first. */
export function integer(ranges: readonly BitRange[], { signed, scale = 1, offset = 0, limit }: Encoding = {}): Field {
  const width = ranges.reduce((sum, [high, low]) => sum + high - low + 1, 0);
  const lowest = signed ? -(2 ** (width - 1)) : 0;
  const highest = limit ?? lowest + 2 ** width - 1;
  const ends = [offset + scale * lowest, offset + scale * highest];
  const step = Math.abs(scale);

  const scatter = (stored: number): number =>
    ranges.reduceRight((word, [high, low]) => {
      const part = bitsOf(stored, high - low, 0);
      stored >>= high - low + 1;
      return word | (part << low);
    }, 0);

  return {
    mask: scatter(-1),
    expected: `${step > 1 ? `a multiple of ${step} ` : ''}from ${Math.min(...ends)} to ${Math.max(...ends)}`,
    encode(value) {
      const stored = (Number(value) - offset) / scale;
      return Number.isInteger(stored) && stored >= lowest && stored <= highest ? scatter(stored) : undefined;
    },
    decode(word) {
      let stored = ranges.reduce((sum, [high, low]) => (sum << (high - low + 1)) | bitsOf(word, high, low), 0);
      if (signed) stored = (stored << (32 - width)) >> (32 - width);
      return stored <= highest ? BigInt(offset + scale * stored) : undefined;
    },
  };
}

export function unsigned(high: number, low: number): Field {
  return integer([[high, low]]);
}

/** A value that the opcode implies. */
export function exactly(only: number): Field {
  return {
    mask: 0,
    expected: String(only),
    encode: (value) => (value === BigInt(only) ? 0 : undefined),
    decode: () => BigInt(only),
  };
}

/** One value, kept in two places. */
export function twice(first: Field, second: Field): Field {
  return {
    mask: first.mask | second.mask,
    expected: first.expected,
    encode(value, word) {
      const [one, other] = [first.encode(value, word), second.encode(value, word)];
      return one === undefined || other === undefined ? undefined : one | other;
    },
    decode: (word) => (first.decode(word) === second.decode(word) ? first.decode(word) : undefined),
  };
}

/** A field that holds a function of the value. Either direction may refuse, and both may look at other fields. */
export function converted(
  field: Field,
  expected: string,
  store: (value: bigint, word: number) => bigint | undefined,
  load: (stored: bigint, word: number) => bigint | undefined,
): Field {
  return {
    mask: field.mask,
    expected,
    encode(value, word) {
      const stored = store(value, word);
      return stored === undefined ? undefined : field.encode(stored, word);
    },
    decode(word) {
      const stored = field.decode(word);
      return stored === undefined ? undefined : load(stored, word);
    },
  };
}

/** For a word that has been matched to a form with this field, and so holds no reserved value. */
export function numberIn(field: Field, word: number): number {
  return Number(field.decode(word));
}
