import { ByteReader, stringAt, unlessDamaged } from '../byte-reader';
import type { ImageSymbol } from '../image';
import { cached } from '../lazy';
import { NO_BYTES, type ElfSection } from './sections';

const SectionType = { Symbols: 2, DynamicSymbols: 11, VersionDefinitions: 0x6ffffffd, Versions: 0x6fffffff } as const;
const SymbolType = { None: 0, Object: 1, Function: 2, ThreadLocal: 6, Indirect: 10 } as const;
const NAMED_TYPES: ReadonlySet<number> = new Set(Object.values(SymbolType));
export const SYMBOL_SIZE = 24;
/** Names can share their ends, but only in a damaged table do they add up to many times its strings. */
const MAX_NAME_SHARING = 64;
const HIDDEN_VERSION = 0x8000;
/** Marks where code and data alternate on ARM64, or is the assembler's own. */
const NOT_A_NAME = /^(\$[xd](\.|$)|\.L|$)/;

interface Entry {
  readonly symbol: ImageSymbol;
  readonly local: boolean;
}

/**
 * The symbols of `.symtab` and `.dynsym`, global ones first. The default version of a symbol goes by its plain name,
 * and an older one by `name@VERSION`. The address of an indirect function is that of the routine that picks its code,
 * which runs once at start-up. That is called `name.resolver`, so that no check of `memcpy` covers the wrong code.
 */
export function readSymbols(sections: readonly ElfSection[]): ImageSymbol[] {
  const ofType = (type: number): ElfSection | undefined => sections.find((section) => section.type === type);
  const oldVersion = readOldVersions(sections, ofType(SectionType.Versions), ofType(SectionType.VersionDefinitions));
  const entries = [
    ...readTable(sections, ofType(SectionType.DynamicSymbols), oldVersion),
    ...readTable(sections, ofType(SectionType.Symbols), () => undefined),
  ];
  const addresses = new Map<string, Set<number>>();
  const symbols: ImageSymbol[] = [];
  for (const { symbol } of entries.sort((a, b) => Number(a.local) - Number(b.local))) {
    const seen = cached(addresses, symbol.name, () => new Set());
    if (!seen.has(symbol.address)) symbols.push(symbol);
    seen.add(symbol.address);
  }
  return symbols;
}

function readTable(
  sections: readonly ElfSection[],
  table: ElfSection | undefined,
  oldVersion: (index: number) => string | undefined,
): Entry[] {
  if (!table) return [];
  const strings = sections.at(table.link)?.bytes() ?? NO_BYTES;
  const reader = new ByteReader(table.bytes());
  const entries: Entry[] = [];
  let room = strings.length * MAX_NAME_SHARING;
  for (let index = 0; reader.offset + SYMBOL_SIZE <= reader.bytes.length && room > 0; index++) {
    const nameOffset = reader.u32();
    const info = reader.u8();
    reader.skip(1);
    const section = sections.at(reader.u16());
    const address = reader.u64();
    const size = reader.u64();
    const type = info & 0xf;
    if (!section?.loaded || !NAMED_TYPES.has(type) || nameOffset >= strings.length) continue;
    const [plain, written] = splitVersion(stringAt(strings, nameOffset));
    if (NOT_A_NAME.test(plain)) continue;
    room -= plain.length;
    const version = written ?? oldVersion(index);
    const name = plain + (type === SymbolType.Indirect ? '.resolver' : '') + (version ? `@${version}` : '');
    const isCode = section.executable && type !== SymbolType.Object;
    const kind = type === SymbolType.ThreadLocal ? 'thread-local' : isCode ? 'code' : 'data';
    entries.push({ symbol: { name, address, kind, size: size || undefined }, local: info >> 4 === 0 });
  }
  return entries;
}

/** `.symtab` spells versions out: `name@@DEFAULT` or `name@OTHER`. */
function splitVersion(name: string): [plain: string, oldVersion?: string] {
  const at = name.indexOf('@');
  return at < 0 ? [name] : [name.slice(0, at), name[at + 1] === '@' ? undefined : name.slice(at + 1)];
}

/** For each dynamic symbol, the name of its version unless that is the default. */
function readOldVersions(
  sections: readonly ElfSection[],
  versions?: ElfSection,
  definitions?: ElfSection,
): (index: number) => string | undefined {
  if (!versions || !definitions) return () => undefined;
  const names = new Map<number, string>();
  unlessDamaged(() => {
    const strings = sections.at(definitions.link)?.bytes() ?? NO_BYTES;
    const field = (offset: number, size: number): number => new ByteReader(definitions.bytes(), offset).uint(size);
    for (let at = 0, next = 1; next !== 0; at += next) {
      names.set(field(at + 4, 2), stringAt(strings, field(at + field(at + 12, 4), 4)));
      next = field(at + 16, 4);
    }
  });
  return (index) => {
    const version = unlessDamaged(() => new ByteReader(versions.bytes(), index * 2).u16()) ?? 0;
    return version & HIDDEN_VERSION ? names.get(version & ~HIDDEN_VERSION) : undefined;
  };
}
