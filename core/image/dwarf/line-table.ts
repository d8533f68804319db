import { normalize } from 'pathe';
import type { Address, AddressRange } from '../../support/architecture';
import type { LineTable, SourceLine } from '../image';
import { cached, lazy } from '../lazy';
import { lastAtOrBefore, RangeIndex } from '../range-index';
import { At, Language } from './constants';
import { type DebugInfo, entryAddress, isFromGcc, isOptimised, qualifiedName } from './debug-info';
import type { DebugEntry, DwarfUnit } from './entry';
import { type LineProgram, type LineRow, type LineSequence, readLineProgram } from './line-program';
import { covers } from './lists';

interface UnitLines extends LineProgram {
  index(): RangeIndex<LineSequence>;
  /**
   * Optimising GCC marks just the start of each copy of a statement, and tracks variables through prologues.
   * Other compilers also mark where code comes back to a line.
   */
  marksExactly(): boolean;
  isOptimised(): boolean;
}

/** Source lines from DWARF, with the calls inlined at each. */
export class DwarfLineTable implements LineTable {
  private readonly programs = new Map<DwarfUnit, UnitLines | undefined>();
  readonly files = lazy(() => [
    ...new Set(
      this.debug.units().flatMap((unit) => this.linesOf(unit)?.files.filter((file) => file !== undefined) ?? []),
    ),
  ]);

  constructor(private readonly debug: DebugInfo) {}

  at(address: Address): SourceLine[] {
    const { lines, rows, index } = this.locate(address);
    const functions = this.debug.functionsAt(address);
    let withLine = index;
    while (withLine >= 0 && rows[withLine].line <= 0) withLine--;
    let row = withLine < 0 ? undefined : rows[withLine];
    // Several rows can share an address. The last describes the instruction, but a breakpoint here was set by the last
    // statement. That one is shown, unless an inlined call starts or ends here and it might belong on the other side.
    if (
      row &&
      !row.isStatement &&
      innermostCall(this.debug.functionsAt(row.address - 1)) === innermostCall(functions)
    ) {
      row = rowsSharing(rows, index).findLast(isStatement) ?? row;
    }
    if (!lines || !row) return [];

    const chain: SourceLine[] = [];
    let place: Pick<LineRow, 'file' | 'line' | 'column'> = row;
    for (let depth = Math.max(functions.length - 1, 0); depth >= 0; depth--) {
      const file = lines.files[place.file];
      if (file === undefined) return [];
      const call = depth > 0 ? functions[depth] : undefined;
      const inlined = call && (qualifiedName(call) ?? '<inlined>');
      chain.push({ file, line: place.line, column: place.column || undefined, inlined });
      if (call) place = callPlace(call, place.file);
    }
    return chain;
  }

  startsStatement(address: Address): boolean {
    const { rows, index } = this.locate(address);
    return rows[index]?.address === address && rowsSharing(rows, index).some(isStatement);
  }

  find(file: string, line: number): ReturnType<LineTable['find']> {
    const candidates = this.unitsWith(file).flatMap(({ lines, rows }) =>
      rows.filter((row) => row.line >= line && isStatement(row)).map((row) => ({ row, lines })),
    );
    if (candidates.length === 0) return undefined;
    const found = candidates.reduce((least, { row }) => Math.min(least, row.line), Infinity);

    const firstRows = new Map<DebugEntry | UnitLines, LineRow>();
    const addresses = new Set<Address>();
    for (const { row, lines } of candidates.filter((candidate) => candidate.row.line === found)) {
      const first = cached(firstRows, this.debug.functionsAt(row.address).at(-1) ?? lines, () => row);
      if (row === first || (lines.marksExactly() && row.column === first.column)) {
        addresses.add(this.afterPrologue(row.address));
      }
    }
    return { line: found, addresses: [...addresses].sort((a, b) => a - b) };
  }

  /** The units that know a file, which may be given by the last components of its path, with their rows for it. */
  unitsWith(file: string): { unit: DwarfUnit; lines: UnitLines; isFile: readonly boolean[]; rows: LineRow[] }[] {
    const wanted = normalize(file);
    const matches = (path?: string): boolean => path === wanted || (path?.endsWith(`/${wanted}`) ?? false);
    return this.debug.units().flatMap((unit) => {
      const lines = this.linesOf(unit);
      const isFile = lines?.files.map(matches);
      if (!lines || !isFile?.includes(true)) return [];
      const rows = lines
        .sequences()
        .flatMap(({ rows, end }) => rows.filter((row) => isFile[row.file] && row.address < end));
      return { unit, lines, isFile, rows };
    });
  }

  /** The row that describes an instruction. */
  rowAt(address: Address): LineRow | undefined {
    const { rows, index } = this.locate(address);
    return rows[index];
  }

  /** The rows that start within some code. */
  rowsIn(ranges: readonly AddressRange[]): LineRow[] {
    return ranges.flatMap(({ start, end }) => {
      const { rows } = this.locate(start);
      const countBefore = (address: Address): number => lastAtOrBefore(rows, address - 1, (row) => row.address) + 1;
      return rows.slice(countBefore(start), countBefore(end));
    });
  }

  /** For a function's entry, the first address at which its parameters can be read. Others are given back. */
  afterPrologue(address: Address): Address {
    const routine = this.debug.functionsAt(address).at(0);
    const { lines, rows } = this.locate(address);
    if (!routine || entryAddress(routine) !== address || !lines || lines.marksExactly()) return address;
    if (routine.unit.header.number(At.Language) === Language.Assembly) return address;
    const own = rows.filter((row) => row.address >= address && covers(routine, row.address));
    return (own.find((row) => row.endsPrologue) ?? own.find((row) => row.address > address))?.address ?? address;
  }

  /** The rows of the sequence that holds an address, and the index of the last at or before it. */
  private locate(address: Address): { lines?: UnitLines; rows: readonly LineRow[]; index: number } {
    const unit = this.debug.unitAt(address);
    const lines = unit && this.linesOf(unit);
    const rows = lines?.index().at(address)?.rows ?? [];
    return { lines, rows, index: lastAtOrBefore(rows, address, (row) => row.address) };
  }

  linesOf(unit: DwarfUnit): UnitLines | undefined {
    return cached(this.programs, unit, () => {
      const program = readLineProgram(unit);
      if (!program) return undefined;
      return {
        ...program,
        index: lazy(() => new RangeIndex(program.sequences())),
        marksExactly: lazy(() => isFromGcc(unit) && isOptimised(unit)),
        isOptimised: lazy(() => isOptimised(unit)),
      };
    });
  }
}

function innermostCall(functions: readonly DebugEntry[]): DebugEntry | undefined {
  return functions.slice(1).at(-1);
}

function isStatement(row: LineRow): boolean {
  return row.isStatement && row.line > 0;
}

/** The rows up to `index` that have its address. */
function rowsSharing(rows: readonly LineRow[], index: number): LineRow[] {
  let first = index;
  while (first > 0 && rows[first - 1].address === rows[index].address) first--;
  return rows.slice(first, index + 1);
}

function callPlace(call: DebugEntry, file: number): Pick<LineRow, 'file' | 'line' | 'column'> {
  return {
    file: call.number(At.CallFile) ?? file,
    line: call.number(At.CallLine) ?? 1,
    column: call.number(At.CallColumn) ?? 0,
  };
}
