import { At, Tag } from '../../image/dwarf/constants';
import { descendants } from '../../image/dwarf/debug-info';
import type { DebugEntry } from '../../image/dwarf/entry';
import { hasCode } from '../../image/dwarf/functions';
import type { LineRow } from '../../image/dwarf/line-program';
import type { Address } from '../../support/architecture';
import type { CompiledCode } from './compiled-code';

/** All that the debug information has of one source line. */
export interface LineCode {
  readonly line: number;
  /** The whole paths of the files that fit the name. */
  readonly paths: ReadonlySet<string | undefined>;
  readonly rows: readonly LineRow[];
  /** The inlined calls that it makes. Their code is the line's too, and may be all that it has. */
  readonly calls: readonly DebugEntry[];
  /** Where its first statement starts. */
  readonly firstColumn: number;
  /** If an instruction is the line's, the body or inlined call in which it is that. */
  scopeAt(address: Address): DebugEntry | undefined;
}

/** For a line with no code, that of the next one that has some. */
export function codeOfLine(code: CompiledCode, file: string, wanted: number): LineCode | undefined {
  const { lines, debug } = code.image;
  const inFile = lines.unitsWith(file);
  const rowsFromWanted = inFile.flatMap(({ rows }) => rows.filter(({ line }) => line >= wanted));
  const callLine = (call: DebugEntry): number => call.number(At.CallLine) ?? 0;
  const callsFromWanted = inFile.flatMap(({ unit, isFile }) =>
    descendants(unit.root(), [Tag.InlinedSubroutine]).filter(
      (call) => callLine(call) >= wanted && isFile[call.number(At.CallFile) ?? -1] && hasCode(call),
    ),
  );
  const hasMarks = ({ address }: LineRow): boolean => {
    const unit = debug.unitAt(address);
    return unit !== undefined && code.hasMarks(unit);
  };
  const least = (numbers: readonly number[]): number => numbers.reduce((a, b) => Math.min(a, b), Infinity);
  const line = least([...rowsFromWanted.map(({ line }) => line), ...callsFromWanted.map(callLine)]);
  if (line === Infinity) return undefined;

  const rows = new Set(rowsFromWanted.filter((row) => row.line === line));
  const calls = new Set(callsFromWanted.filter((call) => callLine(call) === line));
  return {
    line,
    paths: new Set(
      inFile.flatMap(({ unit, isFile }) => lines.linesOf(unit)?.files.filter((_, index) => isFile[index])),
    ),
    rows: [...rows],
    calls: [...calls],
    firstColumn: least([...rows].filter((row) => row.isStatement && hasMarks(row)).map(({ column }) => column)),
    scopeAt(address): DebugEntry | undefined {
      const row = lines.rowAt(address);
      if (row && rows.has(row)) return debug.functionsAt(address).at(-1);
      const chain = calls.size > 0 ? debug.functionsAt(address) : [];
      return chain[chain.findLastIndex((entry) => calls.has(entry)) - 1];
    },
  };
}
