import { isAbsolute, join, normalize } from 'pathe';
import type { Address, AddressRange } from '../../support/architecture';
import { ByteReader, DamagedData, unlessDamaged } from '../byte-reader';
import { lazy } from '../lazy';
import { At } from './constants';
import type { DwarfUnit } from './entry';
import { directString, readAttribute } from './forms';
import { type DwarfSections, readUnitLength } from './sections';

export interface LineRow {
  readonly address: Address;
  /** An index into the program's `files`. */
  readonly file: number;
  /** 0 for code that comes from no one line. */
  readonly line: number;
  readonly column: number;
  readonly isStatement: boolean;
  readonly endsPrologue: boolean;
}

/** Contiguous code. Its rows are in address order, and several may share an address. */
export interface LineSequence extends AddressRange {
  readonly rows: readonly LineRow[];
}

export interface LineProgram {
  /** Whole paths, with forward slashes. */
  readonly files: readonly (string | undefined)[];
  sequences(): readonly LineSequence[];
}

interface Parameters {
  readonly instructionLength: number;
  readonly startsAsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from opcode 1 on. */
  readonly operandCounts: Uint8Array;
}

// prettier-ignore
const enum Op {
  Extended, Copy, AdvancePc, AdvanceLine, SetFile, SetColumn, NegateStatement, SetBasicBlock, AddConstantPc,
  AddFixedPc, SetPrologueEnd,
}
const Extended = { EndSequence: 1, SetAddress: 2 } as const;
const Content = { Path: 1, Directory: 2 } as const;
/** Text that takes as much memory as a row. */
const CHARACTERS_A_RECORD = 64;

interface PathEntry {
  readonly path: string;
  readonly directory: number;
}

/** Reads the header now and the rows on first use. Undefined if the unit has none, or it is damaged. */
export function readLineProgram(unit: DwarfUnit): LineProgram | undefined {
  const offset = unit.header.number(At.StatementList);
  if (offset === undefined) return undefined;
  return unlessDamaged(() => {
    const { body, offsetSize } = readUnitLength(new ByteReader(unit.sections.bytes('.debug_line'), offset));
    const version = body.u16();
    if (version < 2 || version > 5) throw new DamagedData('an unknown version of line table');
    if (version === 5) body.skip(2);
    const header = body.window(body.uint(offsetSize));
    const instructionLength = header.u8();
    if (version >= 4) header.skip(1);
    const parameters = {
      instructionLength,
      startsAsStatement: header.u8() !== 0,
      lineBase: header.int(1),
      lineRange: header.u8(),
      operandCounts: header.take(header.u8() - 1),
    };
    if (parameters.lineRange === 0) throw new DamagedData('a line range of zero');
    return {
      files: version === 5 ? readFiles(header, unit, offsetSize) : readOldFiles(header, unit),
      sequences: lazy(() =>
        readSequences(body, parameters, unit.sections).filter(({ start }) => unit.sections.holdsCode(start)),
      ),
    };
  });
}

function under(folder: string, path: string, { sections }: DwarfUnit): string {
  sections.count(1 + (folder.length + path.length) / CHARACTERS_A_RECORD);
  return isAbsolute(path) ? normalize(path) : join(folder, path);
}

function readFiles(reader: ByteReader, unit: DwarfUnit, offsetSize: number): string[] {
  const readEntries = (): PathEntry[] => {
    const formats = Array.from({ length: reader.u8() }, () => [reader.uleb(), reader.uleb()]);
    const length = reader.uleb();
    if (length > reader.bytes.length - reader.offset) throw new DamagedData('too many files');
    return Array.from({ length }, () => {
      const fields = new Map(formats.map(([content, form]) => [content, readAttribute(reader, form, offsetSize)]));
      const name = fields.get(Content.Path);
      const path = name && directString(name, reader.bytes, unit.sections);
      if (path === undefined) throw new DamagedData('a file has no name');
      unit.sections.count(path.length / CHARACTERS_A_RECORD);
      return { path, directory: fields.get(Content.Directory)?.value ?? 0 };
    });
  };
  const folders = readEntries().map(({ path }, index, [first]) => (index === 0 ? path : under(first.path, path, unit)));
  return readEntries().map(({ path, directory }) => under(folders.at(directory) ?? '', path, unit));
}

/** Before version 5, folder 0 is the compiler's own, and files count from 1. */
function readOldFiles(reader: ByteReader, unit: DwarfUnit): (string | undefined)[] {
  const folders = [unit.header.string(At.CompileDirectory) ?? ''];
  for (let path = reader.string(); path; path = reader.string()) folders.push(under(folders[0], path, unit));
  const files: (string | undefined)[] = [undefined];
  for (let path = reader.string(); path; path = reader.string()) {
    const [directory] = [reader.uleb(), reader.uleb(), reader.uleb()];
    files.push(under(folders.at(directory) ?? '', path, unit));
  }
  return files;
}

/** Keeps the sequences that end before any damage. */
function readSequences(reader: ByteReader, parameters: Parameters, sections: DwarfSections): LineSequence[] {
  const sequences: LineSequence[] = [];
  unlessDamaged(() => {
    while (!reader.done) sequences.push(readSequence(reader, parameters, sections));
  });
  return sequences;
}

function readSequence(reader: ByteReader, parameters: Parameters, sections: DwarfSections): LineSequence {
  const { instructionLength, startsAsStatement, lineBase, lineRange, operandCounts } = parameters;
  const firstSpecial = operandCounts.length + 1;
  const rows: LineRow[] = [];
  const row = { address: 0, file: 1, line: 1, column: 0, isStatement: startsAsStatement, endsPrologue: false };
  const advanceAs = (special: number): void => {
    row.address += Math.floor((special - firstSpecial) / lineRange) * instructionLength;
  };
  const emit = (): void => {
    sections.count();
    rows.push({ ...row });
    row.endsPrologue = false;
  };
  for (;;) {
    const op = reader.u8();
    if (op >= firstSpecial) {
      advanceAs(op);
      row.line += lineBase + ((op - firstSpecial) % lineRange);
      emit();
    } else if (op === Op.Extended) {
      const operands = reader.window(reader.uleb());
      const extended = operands.u8();
      if (extended === Extended.EndSequence) return { start: rows.at(0)?.address ?? 0, end: row.address, rows };
      if (extended === Extended.SetAddress) row.address = operands.u64();
    } else if (op === Op.Copy) emit();
    else if (op === Op.AdvancePc) row.address += reader.uleb() * instructionLength;
    else if (op === Op.AdvanceLine) row.line += reader.sleb();
    else if (op === Op.SetFile) row.file = reader.uleb();
    else if (op === Op.SetColumn) row.column = reader.uleb();
    else if (op === Op.NegateStatement) row.isStatement = !row.isStatement;
    else if (op === Op.AddConstantPc) advanceAs(255);
    else if (op === Op.AddFixedPc) row.address += reader.u16();
    else if (op === Op.SetPrologueEnd) row.endsPrologue = true;
    else for (let count = operandCounts[op - 1]; count > 0; count--) reader.uleb();
  }
}
