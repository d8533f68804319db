import type { Helper } from '../../micro-ops';
import type { Lifter, Lifters } from '../builder';
import { Flag } from '../context';
import { FLAGS, RAX, RCX, RDX, xmm } from '../slots';
import { joinLanes, splitLanes } from './lane-helper';
import { readVector } from './vector';

/** Says whether position `index` of the text matches. Both strings hold their valid characters alone. */
type Aggregation = (pattern: bigint[], text: bigint[], index: number, capacity: number) => boolean;

/** By bits 2 and 3 of the immediate: equal any, ranges, equal each, equal ordered. */
const AGGREGATIONS: readonly Aggregation[] = [
  (pattern, text, index) => pattern.includes(text[index]),
  (pattern, text, index) =>
    index < text.length &&
    pattern.some((upper, place) => place % 2 === 1 && pattern[place - 1] <= text[index] && text[index] <= upper),
  (pattern, text, index) => pattern[index] === text[index],
  (pattern, text, index, capacity) =>
    pattern.every((character, place) => index + place >= capacity || character === text[index + place]),
];

const Control = { Words: 1, Signed: 2, Negate: 16, ValidAlone: 32, MostSignificant: 64 } as const;

/** Without a length, the string ends at its first zero. */
function validPart(characters: bigint[], length: bigint | undefined): bigint[] {
  const end = length === undefined ? characters.indexOf(0n) : Math.abs(Number(BigInt.asIntN(64, length)));
  return end < 0 ? characters : characters.slice(0, end);
}

/** Gives the flags, the index, and the two halves of the mask. */
const COMPARE_STRINGS: Helper = {
  name: 'compareStrings',
  run([immediate, patternLow, patternHigh, textLow, textHigh, patternLength, textLength]) {
    const control = Number(immediate);
    const type = { bits: control & Control.Words ? 16 : 8, signed: (control & Control.Signed) !== 0 };
    const capacity = 128 / type.bits;
    const pattern = validPart(splitLanes([patternLow, patternHigh], type), patternLength);
    const text = validPart(splitLanes([textLow, textHigh], type), textLength);

    const negated = control & Control.Negate ? (control & Control.ValidAlone ? text.length : capacity) : 0;
    const matches = AGGREGATIONS[(control >> 2) & 3];
    const hits: boolean[] = [];
    for (let index = 0; index < capacity; index++)
      hits.push(matches(pattern, text, index, capacity) !== index < negated);

    const high = control & Control.MostSignificant;
    const index = high ? hits.lastIndexOf(true) : hits.indexOf(true);
    const flags =
      (index >= 0 ? Flag.Carry : 0n) |
      (text.length < capacity ? Flag.Zero : 0n) |
      (pattern.length < capacity ? Flag.Sign : 0n) |
      (hits[0] ? Flag.Overflow : 0n);
    const mask = joinLanes(
      hits.map((hit) => (hit ? -1n : 0n)),
      high ? type.bits : 1,
      2,
    );
    return [flags, BigInt(index < 0 ? capacity : index), ...mask];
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
