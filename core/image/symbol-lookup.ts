import { readCloneName } from './clone-names';
import type { Image, ImageSymbol, SymbolTable } from './image';
import { cached } from './lazy';
import { sourceName } from './source-names';

export interface FoundSymbol<Owner> {
  readonly owner: Owner;
  readonly symbol: ImageSymbol;
}

/** These need their whole path. Otherwise `push`, once inlined, would quietly come to mean `alloc::vec::Vec::push`. */
const RUNTIME_SCOPES = /^(?:std|core|alloc|__\w+|hashbrown|gimli|addr2line|object|miniz_oxide|rustc_demangle)::/;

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

/** Whether a user's name is the whole of a path, or the end of it. */
export function fitOf(path: string, name: string): 'whole' | 'partial' | undefined {
  if (path === name || `::${path}` === name) return 'whole';
  const isEnd = path.endsWith(`::${name}`) || path.replace(/^\w+::/, 'crate::') === name;
  return isEnd && !isInRuntime(path) ? 'partial' : undefined;
}

export function isInRuntime(path: string): boolean {
  return RUNTIME_SCOPES.test(path);
}

function match(table: SymbolTable, name: string): Matches {
  const word = /\w*/.exec(name.replace(/.*::~?/, ''))?.[0] ?? '';
  const [whole, partial] = [new Map<string, ImageSymbol>(), new Map<string, ImageSymbol>()];
  for (const symbol of table.all) {
    if (!symbol.name.includes(word)) continue;
    // At `-O2` a clone is often all that is left of a function.
    const { original, role } = readCloneName(symbol.name);
    const isClone = original !== symbol.name && role === 'whole' && symbol.kind === 'code';
    const standsIn = isClone && readCloneName(name).original === name && !table.find(original);
    const fit = standsIn && original === name ? 'whole' : fitOf(sourceName(standsIn ? original : symbol.name), name);
    // A constructor has several symbols at one address.
    if (fit) (fit === 'whole' ? whole : partial).set(`${symbol.kind} ${symbol.address}`, symbol);
  }
  return { whole: [...whole.values()], partial: [...partial.values()] };
}
