import type { Helper } from '../../micro-ops';
import type { Lifter, Lifters } from '../builder';
import { Flag } from '../context';
import { FLAGS, RAX, RCX, RDX, xmm } from '../slots';
import { readVector } from './vector';

/** The two operands, and then the mask. glibc's `strspn` and its kin come here, so the work is done without bigints. */
const HALVES = new BigUint64Array(6);
/** By bits 0 and 1 of the immediate. */
const VIEWS = [Uint8Array, Uint16Array, Int8Array, Int16Array].map((View) =>
  [0, 16, 32].map((offset) => new View(HALVES.buffer, offset, 16 / View.BYTES_PER_ELEMENT)),
);

interface Text {
  readonly characters: ArrayLike<number>;
  /** How many of them are valid. */
  readonly length: number;
}

/** Says whether position `index` of the text matches. */
type Aggregation = (pattern: Text, text: Text, index: number) => boolean;

const equalAny: Aggregation = ({ characters, length }, text, index) => {
  if (index >= text.length) return false;
  for (let place = 0; place < length; place++) if (characters[place] === text.characters[index]) return true;
  return false;
};

const ranges: Aggregation = ({ characters, length }, text, index) => {
  if (index >= text.length) return false;
  const character = text.characters[index];
  for (let place = 1; place < length; place += 2) {
    if (characters[place - 1] <= character && character <= characters[place]) return true;
  }
  return false;
};

const equalEach: Aggregation = ({ characters, length }, text, index) =>
  index < length ? index < text.length && characters[index] === text.characters[index] : index >= text.length;

const equalOrdered: Aggregation = ({ characters, length }, text, index) => {
  for (let place = 0; place < length && index + place < characters.length; place++) {
    if (index + place >= text.length || characters[place] !== text.characters[index + place]) return false;
  }
  return true;
};

/** By bits 2 and 3 of the immediate. */
const AGGREGATIONS = [equalAny, ranges, equalEach, equalOrdered];

const Control = { Negate: 16, ValidAlone: 32, MostSignificant: 64 } as const;

/** Without a length, the string ends at its first zero. */
function textOf(characters: ArrayLike<number>, given: bigint | undefined): Text {
  let length = 0;
  if (given !== undefined) length = Math.min(Math.abs(Number(BigInt.asIntN(64, given))), characters.length);
  else while (length < characters.length && characters[length] !== 0) length++;
  return { characters, length };
}

/** Gives the flags, the index, and the two halves of the mask. */
const COMPARE_STRINGS: Helper = {
  name: 'compareStrings',
  run(inputs) {
    const control = Number(inputs[0]);
    for (let half = 0; half < 4; half++) HALVES[half] = inputs[1 + half];
    const [patternLanes, textLanes, mask] = VIEWS[control & 3];
    const pattern = textOf(patternLanes, inputs.at(5));
    const text = textOf(textLanes, inputs.at(6));
    const capacity = mask.length;

    const negated = control & Control.Negate ? (control & Control.ValidAlone ? text.length : capacity) : 0;
    const matches = AGGREGATIONS[(control >> 2) & 3];
    let hits = 0;
    for (let index = 0; index < capacity; index++) {
      mask[index] = matches(pattern, text, index) !== index < negated ? -1 : 0;
      hits |= (mask[index] & 1) << index;
    }

    const high = control & Control.MostSignificant;
    const index = hits === 0 ? capacity : 31 - Math.clz32(high ? hits : hits & -hits);
    const flags =
      (hits !== 0 ? Flag.Carry : 0n) |
      (text.length < capacity ? Flag.Zero : 0n) |
      (pattern.length < capacity ? Flag.Sign : 0n) |
      (hits & 1 ? Flag.Overflow : 0n);
    return [flags, BigInt(index), high ? HALVES[4] : BigInt(hits), high ? HALVES[5] : 0n];
  },
};

function compareStrings(result: 'index' | 'mask', lengthBits?: 32 | 64): Lifter {
  return (b) => {
    const lengths = lengthBits ? [RAX, RDX].map((slot) => b.signExtend(b.get(slot), lengthBits)) : [];
    const inputs = [b.immediate, ...readVector(b, 0), ...readVector(b, 1, 'unaligned'), ...lengths];
    const [flags, index, ...mask] = b.call(COMPARE_STRINGS, inputs, 4);
    b.set(FLAGS, flags);
    if (result === 'index') b.set(RCX, index);
    else mask.forEach((half, number) => b.set(xmm(0) + number, half));
  };
}

export const STRING_COMPARISONS: Lifters = {
  pcmpistri: compareStrings('index'),
  pcmpistrm: compareStrings('mask'),
  pcmpestri: compareStrings('index', 32),
  pcmpestrm: compareStrings('mask', 32),
  pcmpestri64: compareStrings('index', 64),
  pcmpestrm64: compareStrings('mask', 64),
};
