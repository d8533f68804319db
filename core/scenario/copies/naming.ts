import { familyOf, readCloneName } from '../../image/clone-names';
import { Tag } from '../../image/dwarf/constants';
import {
  declaredPlace,
  linkageOf,
  instancesCalled,
  isExternal,
  isSameFunction,
  pathOf,
} from '../../image/dwarf/functions';
import { type ElfImage, isElfImage } from '../../image/elf';
import type { Image, ImageSymbol, SourceLine } from '../../image/image';
import { cached } from '../../image/lazy';
import { sourceName } from '../../image/source-names';
import { fitOf, symbolsNamed } from '../../image/symbol-lookup';
import { functionOfInstance, functionOfSymbol, isFortification, type SourceFunction } from './routines';

/** One thing that a name in a location can mean. */
export interface Candidate {
  readonly image: Image;
  /** Absent for a function that is only ever inlined. */
  readonly symbol?: ImageSymbol;
  /** Absent for a label of an assembly, for data, and for one clone or part by its own name. */
  readonly source?: SourceFunction;
  /** The name is its whole path, and not only the end of it. */
  readonly isWhole: boolean;
}

const byName = new WeakMap<Image, Map<string, readonly Candidate[]>>();

/**
 * What the name in a location means, by the rules of `symbolsNamed`, with functions that are only inlined. Several
 * results make it ambiguous. Each is one function, in all the images that have code of it.
 */
export function functionsNamed(images: readonly Image[], name: string): Candidate[][] {
  const found: Candidate[][] = [];
  for (const [index, image] of images.entries()) {
    const candidates = candidatesIn(image, name);
    for (const candidate of candidates)
      found.push([candidate, ...continuationOf(candidate, images.slice(index + 1), name)]);
    if (candidates.some(({ isWhole }) => isWhole)) break;
  }
  return found;
}

/** Where the source has a function, as far as the debug information says. */
export function definitionOf({ image, symbol, source }: Omit<Candidate, 'isWhole'>): SourceLine | undefined {
  if (symbol) return symbol.kind === 'code' ? image.lines.at(symbol.address).at(-1) : undefined;
  const { file, line = 0 } = source ? declaredPlace(source.image, source.instances[0]) : {};
  return file === undefined ? undefined : { file, line };
}

/** A program may inline some calls of a library's function, and make others. */
function continuationOf({ symbol, source }: Candidate, later: readonly Image[], name: string): Candidate[] {
  if (symbol || !source?.instances.some(isExternal)) return [];
  const family = familyOf(linkageOf(source.instances[0]) ?? name);
  return later
    .flatMap((image) => candidatesIn(image, name))
    .filter((each) => familyOf(each.symbol?.name ?? '') === family)
    .slice(0, 1);
}

function candidatesIn(image: Image, name: string): readonly Candidate[] {
  const known = cached(byName, image, () => new Map<string, readonly Candidate[]>());
  return cached(known, name, () => {
    const symbols = symbolsNamed([{ image }], name).map(({ symbol }) => symbol);
    const isWhole = ({ name: own }: ImageSymbol): boolean =>
      own === name || fitOf(sourceName(readCloneName(own).original), name) === 'whole';
    const isOneClone = readCloneName(name).original !== name;
    if (!isElfImage(image) || isOneClone) return symbols.map((symbol) => ({ image, symbol, isWhole: isWhole(symbol) }));

    const isExact = sourceName(name) !== name;
    const candidates: Candidate[] = [];
    for (const symbol of symbols) {
      if (candidates.some(({ source }) => source?.symbols.some(({ address }) => address === symbol.address))) continue;
      const source = symbol.kind === 'code' ? functionOfSymbol(image, symbol, isExact) : undefined;
      candidates.push({ image, symbol, source, isWhole: isWhole(symbol) });
    }
    const isSettled = candidates.some(({ symbol, source }) => symbol?.name === name && source?.instances.length !== 0);
    const inlined = isSettled ? [] : onlyInlined(image, name, candidates);
    // A static C library brings many names, which must not hide the program's own functions.
    const isHidden = ({ source }: Candidate): boolean =>
      source?.instances.length === 0 && inlined.some(({ isWhole }) => isWhole);
    const all = [...candidates.filter((each) => !isHidden(each)), ...inlined];
    return all.some(({ isWhole }) => isWhole) ? all.filter(({ isWhole }) => isWhole) : all;
  });
}

function onlyInlined(image: ElfImage, name: string, known: readonly Candidate[]): Candidate[] {
  const isExact = sourceName(name) !== name;
  const word = sourceName(name).replace(/.*::/, '');
  const represented = known.flatMap(({ source }) => source?.instances.slice(0, 1) ?? []);
  return instancesCalled(image, word).flatMap((entry): Candidate[] => {
    const linkage = linkageOf(entry);
    const fit = isExact
      ? familyOf(linkage ?? '') === familyOf(name) && 'whole'
      : fitOf(linkage?.startsWith('_') && sourceName(linkage) !== linkage ? sourceName(linkage) : pathOf(entry), name);
    const isNew = fit && !represented.some((other) => isSameFunction(image, entry, other));
    if (!isNew || isFortification(entry)) return [];
    represented.push(entry);
    // A header may offer a library's function for inlining.
    const symbol =
      entry.tag === Tag.InlinedSubroutine && isExternal(entry) ? image.symbols.find(linkage ?? word) : undefined;
    const source = functionOfInstance(image, entry, isExact, symbol?.kind === 'code' ? symbol : undefined);
    return [
      {
        image,
        symbol: source.symbols.find(({ name }) => readCloneName(name).role === 'whole'),
        source,
        isWhole: fit === 'whole',
      },
    ];
  });
}
