import { familyOf, readCloneName, variantOf } from '../../image/clone-names';
import { At, Tag } from '../../image/dwarf/constants';
import { entryAddress, symbolName } from '../../image/dwarf/debug-info';
import type { DebugEntry } from '../../image/dwarf/entry';
import {
  enclosingFunctions,
  instancesCalled,
  isExternal,
  isSameFunction,
  linkageOf,
  plainName,
} from '../../image/dwarf/functions';
import { rangesOf } from '../../image/dwarf/lists';
import type { ElfImage } from '../../image/elf';
import type { ImageSymbol } from '../../image/image';
import { contains } from '../../image/range-index';
import { callersOf } from '../../static-analysis/callers';
import { directTarget, nextAddress } from '../../static-analysis/control-flow';
import { instructionsIn } from '../../static-analysis/flow-graph';
import type { Address, AddressRange } from '../../support/architecture';
import { doubtsAboutBody } from './bodies';
import { CompiledCode } from './compiled-code';
import type { Copies, Copy } from './copy';
import { inlinedCopies } from './inlined';

/** One function of the source, as one image has it. It has a symbol, or instances, or both. */
export interface SourceFunction {
  readonly image: ElfImage;
  /** Its body, clones and parts. */
  readonly symbols: readonly ImageSymbol[];
  /** What the debug information has of those, and of its inlined calls. */
  readonly instances: readonly DebugEntry[];
}

/** The function of a symbol. With `isExact`, a template's other instances are left out. */
export function functionOfSymbol(image: ElfImage, symbol: ImageSymbol, isExact: boolean): SourceFunction {
  const body = bodyAt(image, symbol.address);
  if (body) return functionOfInstance(image, body, isExact, symbol);
  // Without debug information, only its size tells a header's function from another file's namesake.
  const symbols = relativesOf(image, symbol.name).filter(
    ({ name, address, size }) => !bodyAt(image, address) && (name !== symbol.name || size === symbol.size),
  );
  return { image, symbols, instances: [] };
}

export function functionOfInstance(
  image: ElfImage,
  known: DebugEntry,
  isExact = false,
  named?: ImageSymbol,
): SourceFunction {
  const isIt = (other: DebugEntry): boolean =>
    isSameFunction(image, known, other) && (!isExact || isSameInstantiation(known, other));
  const instances = instancesCalled(image, plainName(known) ?? '').filter(
    (each) => isIt(each) && !isFortification(each),
  );
  const bodies = instances.filter(({ tag }) => tag === Tag.Subprogram).flatMap((body) => entryAddress(body) ?? []);
  const relatives = relativesOf(image, named?.name ?? symbolName(known) ?? '').filter(({ address }) => {
    const body = bodyAt(image, address);
    return body !== undefined && isIt(body);
  });
  const symbols = [...(named ? [named] : []), ...relatives];
  const unlisted = bodies.filter((body) => !symbols.some(({ address }) => address === body));
  return { image, instances, symbols: [...symbols, ...unlisted.map((address) => symbolAt(image, address))] };
}

/** Each call comes to one of the copies. */
export function copiesOfFunction({ image, symbols, instances }: SourceFunction): Copies {
  const code = CompiledCode.of(image);
  const withRole = (role: string): ImageSymbol[] =>
    [...new Map(symbols.map((each) => [each.address, each])).values()].filter(
      ({ name }) => readCloneName(name).role === role,
    );
  const [wholes, parts] = [withRole('whole'), withRole('part')];
  const calls = instances.filter(({ tag }) => tag === Tag.InlinedSubroutine);
  const delegates = (name: string | undefined, ranges: readonly AddressRange[], self?: DebugEntry): boolean =>
    isDelegatingVariant(code, { name, ranges, self }, wholes, calls);

  const bodies = wholes
    .filter((symbol) => !delegates(symbol.name, extentOf(image, symbol), bodyAt(image, symbol.address)))
    .map(({ address, name }): Copy => ({ address, kind: readCloneName(name).isRearranged ? 'clone' : 'body' }));
  const inlined = inlinedCopies(
    code,
    calls.filter((call) => !delegates(symbolName(call), rangesOf(call), call)),
  );

  const own = [...symbols.flatMap((symbol) => extentOf(image, symbol)), ...calls.flatMap(rangesOf)];
  const partRanges = parts.flatMap((part) => extentOf(image, part));
  const heads = parts
    .flatMap(({ address }) => callersOf(image, code.lifted, address))
    .filter(({ address }) => !own.some((range) => contains(range, address)))
    .map((call): Copy => {
      return { address: call.address, kind: 'inlined', ranges: [{ start: call.address, end: nextAddress(call) }] };
    });
  // An inlined first half may end by jumping to the second.
  const halves = [...inlined.copies, ...heads].map((copy) => ({
    ...copy,
    ranges: [...(copy.ranges ?? []), ...partRanges],
  }));
  const doubts = bodies.flatMap(({ address }) =>
    doubtsAboutBody(code, address, extentOf(image, symbolAt(image, address))),
  );
  const isFolded = (body: Copy): boolean =>
    doubts.some(({ kind, address }) => kind === 'folded' && address === body.address);
  return {
    copies: [...bodies.map((body): Copy => (isFolded(body) ? { ...body, alsoRuns: 'otherwise' } : body)), ...halves],
    doubts: [...inlined.doubts, ...doubts],
  };
}

function bodyAt({ debug }: ElfImage, address: Address): DebugEntry | undefined {
  const body = debug.scopesAt(address).at(0);
  return body?.name !== undefined && rangesOf(body).some(({ start }) => start === address) ? body : undefined;
}

function symbolAt({ symbols }: ElfImage, address: Address): ImageSymbol {
  const symbol = symbols.nearest(address);
  return symbol?.address === address ? symbol : { name: '', address, kind: 'code' };
}

function extentOf(image: ElfImage, { address, size = 0 }: ImageSymbol): readonly AddressRange[] {
  const body = bodyAt(image, address);
  return body ? rangesOf(body) : [{ start: address, end: address + size }];
}

function relativesOf({ symbols }: ElfImage, name: string): ImageSymbol[] {
  const family = familyOf(name);
  const stem = variantOf(name) === undefined ? family : family.replace(/[CD][EIB].*/, '');
  return symbols.all.filter(
    (each) => each.kind === 'code' && each.name.startsWith(stem) && familyOf(each.name) === family,
  );
}

function isSameInstantiation(one: DebugEntry, other: DebugEntry): boolean {
  const [a, b] = [one, other].map(linkageOf);
  return a && b ? familyOf(a) === familyOf(b) : one.name === other.name;
}

/** The C library's headers wrap `read` and the like in checks of the same name, which go on to call the real thing. */
export function isFortification(entry: DebugEntry): boolean {
  const isArtificial = entry.inherited(At.Artificial) !== undefined;
  return (
    entry.tag === Tag.InlinedSubroutine && isArtificial && isExternal(entry) && !symbolName(entry)?.startsWith('_Z')
  );
}

/** A deleting destructor runs the complete one, and that may run the base one. Only the last of them counts. */
function isDelegatingVariant(
  { lifted }: CompiledCode,
  { name = '', ranges, self }: { name?: string; ranges: readonly AddressRange[]; self?: DebugEntry },
  bodies: readonly ImageSymbol[],
  calls: readonly DebugEntry[],
): boolean {
  const variant = variantOf(name);
  if (variant === undefined) return false;
  const isHigher = (other = ''): boolean => (variantOf(other) ?? 0) > variant;
  const targets = new Set([...instructionsIn(lifted, ranges)].map(directTarget));
  return (
    bodies.some(({ name, address }) => isHigher(name) && targets.has(address) && address !== ranges[0]?.start) ||
    calls.some((call) => isHigher(symbolName(call)) && enclosingFunctions(call)[0] === self)
  );
}
