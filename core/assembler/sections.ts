import { Protection } from '../memory/address-space';
import type { Address } from '../support/architecture';
import type { Site } from './source/statement';

/** A run of bytes whose length is known when it is read, then perhaps a tail whose length the layout decides. */
export interface Block {
  readonly section: AssemblySection;
  size: number;
  tail?: Tail;
  tailSize: number;
  /** From the start of the section. */
  offset: number;
  index: number;
  /** How many alignments come before it in its section. */
  region: number;
}

export interface Tail {
  readonly site: Site;
  /** It pads up to a boundary, and so may absorb growth before it. */
  readonly aligns: boolean;
  /** On the first pass, later blocks have no address yet. */
  measure(firstPass: boolean): number;
}

export interface BlockOffset {
  readonly block: Block;
  readonly offset: number;
}

/** Bytes at a place; a function gives those that wait for the final addresses. */
export interface SectionPiece extends BlockOffset {
  readonly site: Site;
  readonly content: Uint8Array | (() => Uint8Array);
}

export interface SectionFlags {
  /** `None` for a section that is not loaded. */
  readonly protection: number;
  readonly zeroed: boolean;
  readonly threadLocal: boolean;
}

export class AssemblySection {
  readonly pieces: SectionPiece[] = [];
  alignment = 1;
  /** For a thread-local section, its offset in the thread's block. */
  address: Address = 0;
  size = 0;
  /** How far the current pass has moved the block that it is at. */
  stretch = 0;
  private readonly subsections = new Map<number, Block[]>();

  constructor(
    readonly name: string,
    readonly flags: SectionFlags,
  ) {}

  get executable(): boolean {
    return (this.flags.protection & Protection.Execute) !== 0;
  }

  /** The block that takes a subsection's next bytes. */
  openBlock(subsection: number): Block {
    let blocks = this.subsections.get(subsection);
    if (!blocks) this.subsections.set(subsection, (blocks = []));
    const last = blocks.at(-1);
    if (last && !last.tail) return last;
    const block = { section: this, size: 0, tail: undefined, tailSize: 0, offset: 0, index: 0, region: 0 };
    blocks.push(block);
    return block;
  }

  blocks(): Block[] {
    return [...this.subsections].sort(([a], [b]) => a - b).flatMap(([, blocks]) => blocks);
  }
}

export function addressOf({ block, offset }: BlockOffset): Address {
  return block.section.address + block.offset + offset;
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

const { None, Read, Write, Execute } = Protection;
const FLAGS_BY_NAME: readonly (readonly [RegExp, number, 'zeroed'?])[] = [
  [/^\.(?:text(?:\.|$)|init$|fini$)/, Read | Execute],
  [/^\.rodata1?(?:\.|$)/, Read],
  [/^\.(?:t?data1?|(?:preinit|init|fini)_array|got)(?:\.|$)/, Read | Write],
  [/^\.t?bss(?:\.|$)/, Read | Write, 'zeroed'],
];

/** The flags that GNU `as` gives a section by its name alone. */
export function standardFlags(name: string): SectionFlags {
  const [, protection = None, zeroed] = FLAGS_BY_NAME.find(([pattern]) => pattern.test(name)) ?? [];
  return { protection, zeroed: zeroed !== undefined, threadLocal: /^\.t(?:data|bss)(?:\.|$)/.test(name) };
}
