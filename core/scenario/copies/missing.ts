import { basename } from 'pathe';
import type { Image } from '../../image/image';
import { describeAddress } from '../../image/modules';
import type { Address } from '../../support/architecture';
import type { Span } from '../../support/diagnostic';
import type { Location, Scenario } from '../scenario';
import { findCopies, type ImageCopies, withOtherRegisters } from '.';
import type { Doubt } from './copy';

/** What a statement needs of a location: the first time, every time, how many times, or only a function's code. */
type Use = 'first' | 'every' | 'count' | 'extent';

/** Where a doubt does not touch every use, those that it does. */
const AFFECTED: Partial<Record<Doubt['kind'], readonly Use[]>> = {
  unrolled: ['every', 'count'],
  lapped: ['every', 'count'],
  'lapped-body': ['count'],
  coincident: ['count'],
};

const NOINLINE = 'mark the function `noinline` (`noipa` for GCC)';

const EXPLANATIONS: Record<Doubt['kind'], (what: string, where: string) => string> = {
  vanished: (what, where) =>
    `The copy of its function at ${where} has no code for ${what}, which the optimiser has merged away or found dead there. Name a line that reads or writes memory, or ${NOINLINE}`,
  unrolled: (what, where) =>
    `The code of ${what} repeats itself at ${where}, and nothing shows whether that is an unrolled loop or one macro. Name a \`noinline\` function, or build with GCC, which marks each copy`,
  merged: (what, where) =>
    `At ${where} the optimiser has merged code of ${what} into a path on which no copy of it starts. Name a \`noinline\` function, or build with less optimisation`,
  loose: (what, where) =>
    `The copy of ${what} at ${where} starts at an instruction that also runs at other times. Name a line that reads or writes memory, or ${NOINLINE}`,
  lapped: (what, where) =>
    `The copy of ${what} at ${where} starts with a loop, so a call cannot be told from a lap. Name the line of the call, or one after the loop`,
  'lapped-body': (what, where) =>
    `${what} starts with a loop at ${where}, so its calls cannot be counted apart from its laps. Name the line of the call, or one after the loop`,
  coincident: (what, where) =>
    `Several calls of ${what} start at ${where}, so they cannot be counted. To keep them apart, ${NOINLINE}`,
  folded: (what, where) =>
    `The compiler has folded ${what} and an identical function into one at ${where}, so their calls cannot be told apart. Build with \`-fno-ipa-icf\`, or ${NOINLINE}`,
  'split-dwarf': (what) =>
    `The inlined copies of ${what} are described in a .dwo file, which is not read. Build without \`-gsplit-dwarf\``,
};

export interface MissingCopies {
  readonly span: Span;
  readonly reason: string;
  /** An event may be miscounted, or another function taken for this one, so not even a failure can be trusted. */
  readonly spoilsFailures: boolean;
}

/** The scenario's locations and functions some of whose copies could not be found, or could not be used. */
export function missingCopies(scenario: Scenario): MissingCopies[] {
  const { code } = scenario;
  if (code.kind !== 'program') return [];
  return usesOf(scenario).flatMap(([location, use]) => {
    const all = findCopies([code.image, ...code.libraries], location);
    const reason = all.flatMap((found) => reasonAgainst(found, location, use) ?? []).at(0);
    const spoilsFailures =
      scenario.events.some((event) => event.location === location) ||
      all.some(({ doubts }) => doubts.some(({ kind }) => kind === 'folded'));
    return reason === undefined ? [] : { span: location.span, reason, spoilsFailures };
  });
}

function usesOf({ signals, events, assertions, allowances }: Scenario): (readonly [Location, Use])[] {
  const signalUses = signals.flatMap(({ when }): (readonly [Location, Use])[] => {
    const isCounted = 'hit' in when && (when.hit ?? 1) > 1;
    if (when.kind === 'at') return [[when.location, isCounted ? 'count' : 'first']];
    if (when.kind === 'during') return [[when.routine, isCounted ? 'count' : 'extent']];
    return when.kind === 'between' ? [when.from, when.to].map((end) => [end, isCounted ? 'count' : 'every']) : [];
  });
  return [
    ...signalUses,
    ...events.map(({ location }) => [location, 'count'] as const),
    ...assertions.map(({ location }) => [location, 'every'] as const),
    ...allowances.flatMap((each) =>
      each.kind === 'failure' && each.routine ? [[each.routine, 'extent'] as const] : [],
    ),
  ];
}

function reasonAgainst(found: ImageCopies, location: Location, use: Use): string | undefined {
  const { image, doubts, leftOut = [] } = found;
  const what = `\`${location.text}\``;
  if (leftOut.length > 0) {
    return `${what} is an instruction in one copy of its function, and there is another at ${placeOf(image, leftOut[0].address)}. Write the location as "file":LINE, or ${NOINLINE}`;
  }
  const [unreadable] = location.register ? withOtherRegisters(found, location) : [];
  if (unreadable) {
    const copy = unreadable.kind === 'inlined' ? 'inlined copy' : 'clone';
    return `\`$${location.register}\` may hold anything in the ${copy} of ${what} at ${placeOf(image, unreadable.address)}, so it was not read there. Use a variable instead, or ${NOINLINE}`;
  }
  const doubt = doubts.find(({ kind }) => AFFECTED[kind]?.includes(use) ?? true);
  return doubt && EXPLANATIONS[doubt.kind](what, placeOf(image, doubt.address));
}

/** As `main+32 (a.c:7)`, with the outermost line: that of the call. */
function placeOf(image: Image, address: Address): string {
  const source = image.lines.at(address).at(-1);
  return describeAddress([{ image, bias: 0 }], address) + (source ? ` (${basename(source.file)}:${source.line})` : '');
}
