import { Quota, MAX_IMAGE_BYTES } from './limits';
import {
  addressOf,
  alignUp,
  AssemblySection,
  standardFlags,
  type SectionPiece,
  type BlockOffset,
  type SectionFlags,
} from './sections';
import type { Site } from './source/statement';
import type { AssemblySymbol } from './symbols';

export const IMAGE_TOO_LARGE = `The image would be larger than ${MAX_IMAGE_BYTES / 2 ** 20} MiB`;

/** Where bytes go: a section, and a numbered part of it. */
export interface Subsection {
  readonly section: AssemblySection;
  readonly subsection: number;
}

/** A stretch of an executable section, and the statement that made it. */
export interface CodeRecord {
  readonly site: Site;
  readonly place: BlockOffset;
  /** Absent when it is the tail of its block. */
  readonly size?: number;
  readonly kind: 'instruction' | 'data' | 'padding';
}

/** The sections as they fill up. */
export class SectionWriter {
  readonly sections = new Map(
    ['.text', '.data', '.bss'].map((name) => [name, new AssemblySection(name, standardFlags(name))]),
  );
  readonly code: CodeRecord[] = [];
  current: Subsection = { section: this.section('.text'), subsection: 0 };
  previous?: Subsection;
  readonly stack: { readonly current: Subsection; readonly previous?: Subsection }[] = [];
  /** The sections whose last bytes may have left them off an instruction boundary. */
  readonly endInData = new Set<AssemblySection>();
  private readonly lastLabels = new Map<AssemblySection, AssemblySymbol>();
  private readonly bytes = new Quota(MAX_IMAGE_BYTES, () => IMAGE_TOO_LARGE);

  section(name: string, flags: SectionFlags = standardFlags(name)): AssemblySection {
    let section = this.sections.get(name);
    if (!section) this.sections.set(name, (section = new AssemblySection(name, flags)));
    return section;
  }

  switchTo(section: AssemblySection, subsection = 0): void {
    this.previous = this.current;
    this.current = { section, subsection };
  }

  /** Emits somewhere else for a moment, unseen by `.previous`. */
  within<Result>(destination: Subsection, emit: () => Result): Result {
    const { current } = this;
    this.current = destination;
    try {
      return emit();
    } finally {
      this.current = current;
    }
  }

  here(): BlockOffset {
    const block = this.current.section.openBlock(this.current.subsection);
    return { block, offset: block.size };
  }

  /** Without content, the bytes are zeros. */
  emit(site: Site, size: number, content?: SectionPiece['content']): BlockOffset {
    this.bytes.spend(size);
    const place = this.here();
    const { block, offset } = place;
    if (content) block.section.pieces.push({ block, offset, site, content });
    block.size += size;
    return place;
  }

  /** Emits bytes whose number the layout decides. */
  emitTail(
    site: Site,
    measure: (place: BlockOffset, firstPass: boolean) => number,
    content: ((size: number) => Uint8Array) | undefined,
    aligns = false,
  ): BlockOffset {
    const place = this.emit(site, 0, content && (() => content(place.block.tailSize)));
    place.block.tail = { site, aligns, measure: (firstPass) => measure(place, firstPass) };
    return place;
  }

  /** Skips nothing if it would take more than `most` bytes. */
  align(site: Site, alignment: number, fill?: (size: number) => Uint8Array, most = Infinity): BlockOffset {
    const { section } = this.current;
    section.alignment = Math.max(section.alignment, alignment);
    const measure = (place: BlockOffset): number => {
      const offset = addressOf(place) - section.address;
      const gap = alignUp(offset, alignment) - offset;
      return gap > most ? 0 : gap;
    };
    return this.emitTail(site, measure, fill, true);
  }

  noteLabel(symbol: AssemblySymbol): void {
    symbol.contents = { items: 0, code: false };
    this.lastLabels.set(this.current.section, symbol);
  }

  /** Tells the line table, and the label before it, what was just emitted. */
  note(record: CodeRecord, scalar = false): void {
    const { section } = this.current;
    if (section.executable || record.kind === 'instruction') this.code.push(record);
    if (record.kind === 'padding') return;
    if (record.kind === 'data') this.endInData.add(section);
    const contents = this.lastLabels.get(section)?.contents;
    if (!contents) return;
    contents.scalarSize = scalar && contents.items === 0 ? record.size : undefined;
    contents.items++;
    // Among instructions, `.byte` is how people write one that their assembler lacks.
    contents.code ||= record.kind === 'instruction' || (scalar && record.size === 1);
  }
}
