import type { Image, ImageSymbol, SymbolTable } from './image';
import { cached } from './lazy';
import { sourceName } from './source-names';

export interface FoundSymbol<Owner> {
  readonly owner: Owner;
  readonly symbol: ImageSymbol;
}

/** These need their whole path. Otherwise `push`, once inlined, would quietly come to mean `alloc::vec::Vec::push`. */
const RUNTIME_SCOPES = /^(?:std|core|alloc|__\w+|hashbrown|gimli|addr2line|object|miniz_oxide|rustc_demangle)::/;

/** GCC's whole copies of a function, unlike `.cold` and `.part`. At `-O2` a copy is often all that is left. */
const COPY = /(?:\.(?:isra|constprop|lto_priv)\.\d+)+$/;

interface Matches {
  readonly whole: readonly ImageSymbol[];
  readonly partial: readonly ImageSymbol[];
}

const matchesByTable = new WeakMap<SymbolTable, Map<string, Matches>>();

/**
 * What a user's name can mean: more than one result makes it ambiguous. It is a symbol's own name, a C++ or Rust path,
 * or the end of a path. A whole name hides the partial ones in its own image and all in later ones, as the first
 * definition does for a linker. A leading `::` asks for whole names alone.
 */
export function symbolsNamed<Owner extends { readonly image: Image }>(
  owners: readonly Owner[],
  name: string,
): FoundSymbol<Owner>[] {
  const found: FoundSymbol<Owner>[] = [];
  for (const owner of owners) {
    const { image } = owner;
    const own = image.symbols.find(name.startsWith('::') ? name.slice(2) : name);
    if (own) return [...found, { owner, symbol: own }];
    const known = cached(matchesByTable, image.symbols, () => new Map<string, Matches>());
    const { whole, partial } = cached(known, name, () => match(image.symbols, name));
    found.push(...(whole.length > 0 ? whole : partial).map((symbol) => ({ owner, symbol })));
    if (whole.length > 0) break;
  }
  return found;
}

/** The copies that the compiler made of a function, and calls instead of it in some places. */
export function copiesOf(table: SymbolTable, { name }: ImageSymbol): ImageSymbol[] {
  return table.all.filter((symbol) => symbol.name.startsWith(`${name}.`) && symbol.name.replace(COPY, '') === name);
}

export function isInRuntime(path: string): boolean {
  return RUNTIME_SCOPES.test(path);
}

function match(table: SymbolTable, name: string): Matches {
  const word = /\w*/.exec(name.replace(/.*::~?/, ''))?.[0] ?? '';
  const [whole, partial] = [new Map<string, ImageSymbol>(), new Map<string, ImageSymbol>()];
  for (const symbol of table.all) {
    if (!symbol.name.includes(word)) continue;
    const original = symbol.name.replace(COPY, '');
    const standsIn = original !== symbol.name && !COPY.test(name) && !table.find(original);
    const path = sourceName(standsIn ? original : symbol.name);
    // A constructor has several symbols at one address.
    const place = `${symbol.kind} ${symbol.address}`;
    if (path === name || `::${path}` === name) whole.set(place, symbol);
    else if (isInRuntime(path)) continue;
    else if (path.endsWith(`::${name}`) || path.replace(/^\w+::/, 'crate::') === name) partial.set(place, symbol);
  }
  return { whole: [...whole.values()], partial: [...partial.values()] };
}
