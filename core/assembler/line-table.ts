import type { LineTable, SourceLine } from '../image/image';
import { lastAtOrBefore } from '../image/range-index';
import type { Address } from '../support/architecture';
import type { CodeRecord } from './output';
import { wholeSpan, type Expansion, type Site } from './source/statement';

export interface PlacedCode extends Pick<CodeRecord, 'site' | 'kind'> {
  readonly address: Address;
  readonly size: number;
}

/** For each file and line, the first address of each reading of it. */
type LineIndex = Map<string, Map<number, Map<number, Address>>>;

/** Maps addresses to the assembly source, through macros. */
export class AssemblyLines implements LineTable {
  private index?: LineIndex;

  /** `code` is in address order. */
  constructor(private readonly code: readonly PlacedCode[]) {}

  at(address: Address): SourceLine[] {
    const site = this.covering(address)?.site;
    if (!site) return [];
    return levels(site).map(({ span: { file, start } }, depth) => {
      const inlined = site.expansions[depth]?.macro;
      return { file, line: start.line, column: start.column, ...(inlined && { inlined }) };
    });
  }

  startsStatement(address: Address): boolean {
    const record = this.covering(address);
    return record?.address === address && record.kind !== 'padding';
  }

  find(file: string, line: number): { line: number; addresses: Address[] } | undefined {
    const index = this.lines();
    const path = index.has(file) ? file : [...index.keys()].find((known) => known.endsWith(`/${file}`));
    const lines = path === undefined ? undefined : index.get(path);
    let best = Infinity;
    for (const candidate of lines?.keys() ?? []) if (candidate >= line && candidate < best) best = candidate;
    const copies = lines?.get(best);
    return copies && { line: best, addresses: [...copies.values()] };
  }

  files(): string[] {
    return [...this.lines().keys()];
  }

  private covering(address: Address): PlacedCode | undefined {
    const record = this.code[lastAtOrBefore(this.code, address, (candidate) => candidate.address)];
    return record && address < record.address + record.size ? record : undefined;
  }

  private lines(): LineIndex {
    if (this.index) return this.index;
    const index: LineIndex = new Map();
    for (const { site, kind, address } of this.code) {
      if (kind === 'padding') continue;
      for (const { span, copy } of levels(site)) {
        const lines = index.get(span.file) ?? new Map<number, Map<number, Address>>();
        const copies = lines.get(span.start.line) ?? new Map<number, Address>();
        if (!copies.has(copy)) index.set(span.file, lines.set(span.start.line, copies.set(copy, address)));
      }
    }
    return (this.index = index);
  }
}

function levels(site: Site): Pick<Expansion, 'span' | 'copy'>[] {
  return [{ span: wholeSpan(site), copy: site.copy }, ...site.expansions];
}
