/** How one number is kept in an instruction word. */
export interface Field {
  readonly mask: number;
  /** No bit pattern is reserved, so the decoder need not look. */
  readonly alwaysValid?: boolean;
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
  return (word >>> low) & (-1 >>> (31 - high + low));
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

class IntegerField implements Field {
  readonly mask: number;
  readonly alwaysValid: boolean;
  private readonly width: number = 0;
  private readonly signed: boolean;
  private readonly scale: number;
  private readonly offset: number;
  private readonly lowest: number;
  private readonly highest: number;

  constructor(
    private readonly ranges: readonly BitRange[],
    { signed = false, scale = 1, offset = 0, limit }: Encoding,
  ) {
    for (const range of ranges) this.width += range[0] - range[1] + 1;
    this.mask = this.scatter(-1);
    this.alwaysValid = limit === undefined;
    this.signed = signed;
    this.scale = scale;
    this.offset = offset;
    this.lowest = signed ? -1 << (this.width - 1) : 0;
    this.highest = limit ?? this.lowest + (1 << this.width) - 1;
  }

  get expected(): string {
    const ends = [this.lowest, this.highest].map((stored) => this.offset + this.scale * stored);
    const step = Math.abs(this.scale);
    return `${step > 1 ? `a multiple of ${step} ` : ''}from ${Math.min(...ends)} to ${Math.max(...ends)}`;
  }

  encode(value: bigint): number | undefined {
    const stored = (Number(value) - this.offset) / this.scale;
    return Number.isInteger(stored) && stored >= this.lowest && stored <= this.highest
      ? this.scatter(stored)
      : undefined;
  }

  decode(word: number): bigint | undefined {
    let stored = 0;
    for (let index = 0; index < this.ranges.length; index++) {
      const range = this.ranges[index];
      stored = (stored << (range[0] - range[1] + 1)) | bitsOf(word, range[0], range[1]);
    }
    if (this.signed) stored = (stored << (32 - this.width)) >> (32 - this.width);
    return stored <= this.highest ? BigInt(this.offset + this.scale * stored) : undefined;
  }

  private scatter(stored: number): number {
    let word = 0;
    for (let index = this.ranges.length - 1; index >= 0; index--) {
      const range = this.ranges[index];
      word |= bitsOf(stored, range[0] - range[1], 0) << range[1];
      stored >>= range[0] - range[1] + 1;
    }
    return word;
  }
}

/** A number spread over some ranges of bits, the most significant first. */
export function integer(ranges: readonly BitRange[], encoding: Encoding = {}): Field {
  return new IntegerField(ranges, encoding);
}

export function unsigned(high: number, low: number): Field {
  return integer([[high, low]]);
}

/** A value that the opcode implies. */
export function exactly(only: number): Field {
  return {
    mask: 0,
    alwaysValid: true,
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
