import { ByteReader, stringAt, unlessDamaged } from '../byte-reader';
import type { ImageSymbol } from '../image';
import type { ElfMachine } from './header';
import { type ElfSection, NO_BYTES } from './sections';
import { SYMBOL_SIZE } from './symbols';

const STUB_SIZE = 16;
const RELOCATION_SIZE = 24;
const MAX_STUBS = 50_000;

/** Names such as `puts@plt` for the stubs through which a file calls libraries. They have no symbols of their own. */
export function readStubs(sections: readonly ElfSection[], machine: ElfMachine): ImageSymbol[] {
  const named = (wanted: string): ElfSection | undefined => sections.find(({ name }) => name === wanted);
  const [relocations, headless] = [named('.rela.plt'), named('.plt.sec')];
  const table = headless ?? named('.plt');
  const symbols = relocations && sections.at(relocations.link);
  if (!relocations || !table || !symbols) return [];
  const { stubHeaderSize: headerSize, stubRelocations: types } = machine;
  const first = table.address + (headless ? 0 : headerSize);
  const strings = sections.at(symbols.link)?.bytes() ?? NO_BYTES;

  const reader = new ByteReader(relocations.bytes());
  const length = Math.min(Math.floor(reader.bytes.length / RELOCATION_SIZE), MAX_STUBS);
  const slots = Array.from({ length }, () => ({
    slot: reader.u64(),
    type: reader.u32(),
    symbol: reader.u32(),
    addend: reader.u64(),
  }))
    .filter(({ type }) => types.includes(type))
    .sort((a, b) => a.slot - b.slot);
  // Some tables end with a thunk as long as their header. Any other size means longer stubs, which stay unnamed.
  const spare = table.address + table.size - first - slots.length * STUB_SIZE;
  if (spare !== 0 && spare !== headerSize) return [];

  return slots.flatMap(({ symbol }, index) => {
    const name = unlessDamaged(() => stringAt(strings, new ByteReader(symbols.bytes(), symbol * SYMBOL_SIZE).u32()));
    return name ? [{ name: `${name}@plt`, address: first + index * STUB_SIZE, size: STUB_SIZE, kind: 'code' }] : [];
  });
}
