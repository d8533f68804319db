import { Protection } from '../../memory/address-space';
import type { Address } from '../../support/architecture';
import { DamagedData, unlessDamaged } from '../byte-reader';
import { DebugInfo } from '../dwarf/debug-info';
import { DwarfLineTable } from '../dwarf/line-table';
import { type DwarfSections, MAX_DEBUG_RECORDS } from '../dwarf/sections';
import { createUnwindTable, ehFrameAddress, type FrameSection } from '../dwarf/unwind-table';
import type { Image } from '../image';
import { lazy } from '../lazy';
import { createSymbolTable } from '../symbol-table';
import { type DynamicLinking, readDynamicLinking } from './dynamic';
import {
  type ElfHeader,
  type ElfMachine,
  type ProgramHeader,
  readHeader,
  readInterpreter,
  SegmentType,
} from './header';
import { type ElfSection, NO_BYTES, readSections } from './sections';
import { bytesFrom, type ElfSegment, readSegment, readSegments } from './segments';
import { readStubs } from './stubs';
import { readSymbols } from './symbols';

export { PROGRAM_HEADER_SIZE, type ProgramHeader, SegmentType } from './header';
export type { ElfSegment } from './segments';

/** An image, with what a Linux loader needs to know. */
export interface ElfImage extends Image, DynamicLinking {
  readonly machine: ElfMachine;
  /** The whole file. */
  readonly bytes: Uint8Array;
  readonly type: ElfHeader['type'];
  readonly entry: Address;
  /** In address order. There is at least one. */
  readonly segments: readonly ElfSegment[];
  readonly programHeaders: readonly ProgramHeader[];
  /** For `AT_PHDR`. 0 if no segment holds them. */
  readonly programHeaderAddress: Address;
  readonly interpreter?: string;
  /** The template of each thread's block of thread-locals. */
  readonly tls?: ElfSegment;
  readonly executableStack: boolean;
  readonly lines: DwarfLineTable;
  readonly debug: DebugInfo;
}

export function isElfImage(image: Image): image is ElfImage {
  return 'programHeaders' in image;
}

/**
 * Throws an `InputError` if the file cannot be loaded. Symbols, lines and the rest are read when first asked for, and
 * are simply absent where they are damaged.
 */
export function parseElf(path: string, bytes: Uint8Array, machines: readonly ElfMachine[]): ElfImage {
  const header = readHeader(path, bytes, machines);
  const { machine, type, entry, programHeaders, programHeaderOffset } = header;
  const segments = readSegments(path, bytes, header);
  const ofType = (wanted: number): ProgramHeader | undefined => programHeaders.find((one) => one.type === wanted);
  const tls = ofType(SegmentType.ThreadLocal);
  const headersSegment = segments.find(
    (one) => one.offset <= programHeaderOffset && programHeaderOffset < one.offset + one.bytes.length,
  );
  const sections = lazy(() => readSections(bytes, header));
  const dwarf = dwarfSections(sections, segments);
  const debug = new DebugInfo(dwarf);
  return {
    path,
    architecture: machine.instructionSet.architecture,
    machine,
    bytes,
    type,
    entry,
    segments,
    programHeaders,
    programHeaderAddress: headersSegment ? headersSegment.address + programHeaderOffset - headersSegment.offset : 0,
    interpreter: readInterpreter(path, bytes, header),
    tls: tls && readSegment(path, bytes, tls),
    executableStack: ((ofType(SegmentType.Stack)?.flags ?? 0) & 1) !== 0,
    ...readDynamicLinking(header, segments),
    symbols: createSymbolTable(
      () => [...readSymbols(sections()), ...readStubs(sections(), machine)],
      () => sections().filter(({ mapped }) => mapped),
    ),
    lines: new DwarfLineTable(debug),
    debug,
    unwind: createUnwindTable(dwarf, () => findEhFrame(sections(), segments, ofType(SegmentType.EhFrame))),
  };
}

function dwarfSections(sections: () => readonly ElfSection[], segments: readonly ElfSegment[]): DwarfSections {
  const byName = lazy(() => new Map(sections().map((section) => [section.name, section])));
  const code = segments.filter(({ protection }) => protection & Protection.Execute);
  let records = 0;
  return {
    count(more = 1) {
      records += more;
      if (records > MAX_DEBUG_RECORDS) throw new DamagedData('too much debug information');
    },
    bytes: (name) => byName().get(name)?.bytes() ?? NO_BYTES,
    // A segment at 0 starts with the ELF header, never with code.
    holdsCode: (at) => at > 1 && code.some(({ address, size }) => address <= at && at < address + size),
  };
}

function findEhFrame(
  sections: readonly ElfSection[],
  segments: readonly ElfSegment[],
  header?: ProgramHeader,
): FrameSection | undefined {
  const section = sections.find(({ name }) => name === '.eh_frame');
  if (section) return { bytes: section.bytes(), address: section.address };
  return unlessDamaged(() => {
    const address = header ? ehFrameAddress(bytesFrom(segments, header.address), header.address) : -1;
    return { bytes: bytesFrom(segments, address), address };
  });
}
