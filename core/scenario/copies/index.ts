import { isElfImage } from '../../image/elf';
import type { Image } from '../../image/image';
import { cached } from '../../image/lazy';
import type { Address } from '../../support/architecture';
import type { Location } from '../scenario';
import type { Copies, Copy } from './copy';
import { copiesOfLine, type LineCopies } from './lines';
import { type Candidate, functionsNamed } from './naming';
import { copiesOfFunction } from './routines';

export interface ImageCopies extends Copies {
  readonly image: Image;
  /** The copies of the function that `SYMBOL+BYTES` leaves out. */
  readonly leftOut?: readonly Copy[];
}

const byCandidate = new WeakMap<Candidate, Copies>();
const byLine = new WeakMap<Image, Map<string, LineCopies | undefined>>();

/** The copies of a location in each image that has some. A library that is loaded later never changes what a name means. */
export function findCopies(images: readonly Image[], location: Location): ImageCopies[] {
  if (location.kind === 'line') {
    const found = images.flatMap((image) => {
      const copies = findLine(image, location.file, location.line);
      return copies ? { image, ...copies } : [];
    });
    const line = Math.min(...found.map((each) => each.line));
    return found.filter((each) => each.line === line);
  }
  const [meant, other] = functionsNamed(images, location.symbol);
  if (!meant || other?.[0].image === meant[0].image) return [];
  return meant.map((candidate) => {
    const { image, symbol } = candidate;
    const all = copiesOfCandidate(candidate);
    if (location.offset === 0) return { image, ...all };
    const leftOut = all.copies.filter(({ address }) => address !== symbol?.address);
    return { image, copies: symbol ? [plainCopy(symbol.address + location.offset)] : [], doubts: [], leftOut };
  });
}

export function findLine(image: Image, file: string, line: number): LineCopies | undefined {
  const known = cached(byLine, image, () => new Map<string, LineCopies | undefined>());
  return cached(known, `${line} ${file}`, () => {
    if (isElfImage(image)) return copiesOfLine(image, file, line);
    const found = image.lines.find(file, line);
    return found && { line: found.line, copies: found.addresses.map(plainCopy), doubts: [] };
  });
}

export function copiesOfCandidate(candidate: Candidate): Copies {
  const { source, symbol } = candidate;
  return cached(byCandidate, candidate, () =>
    source ? copiesOfFunction(source) : { copies: symbol ? [plainCopy(symbol.address)] : [], doubts: [] },
  );
}

/**
 * The copies at which registers do not hold what the scenario's author saw in them. At a function's entry that is the
 * calling convention. At a line it is whatever the one copy, or else the function's own body, has there.
 */
export function withOtherRegisters({ copies }: Copies, location: Location): Copy[] {
  return location.kind === 'line' && copies.length === 1 ? [] : copies.filter(({ kind }) => kind !== 'body');
}

function plainCopy(address: Address): Copy {
  return { address, kind: 'body' };
}
