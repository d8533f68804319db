import type { InstructionSet } from '../../cpu/instruction-set';
import type { Address } from '../../support/architecture';
import { InputError } from '../../support/diagnostic';
import { ByteReader, stringAt } from '../byte-reader';

export const HEADER_SIZE = 64;
export const PROGRAM_HEADER_SIZE = 56;

export const SegmentType = {
  Load: 1,
  Dynamic: 2,
  Interpreter: 3,
  ProgramHeaders: 6,
  ThreadLocal: 7,
  EhFrame: 0x6474e550,
  Stack: 0x6474e551,
} as const;

export interface ProgramHeader {
  readonly type: number;
  /** `PF_*` bits. */
  readonly flags: number;
  readonly offset: number;
  readonly address: Address;
  readonly fileSize: number;
  readonly size: number;
  readonly alignment: number;
}

export interface ElfHeader {
  readonly machine: ElfMachine;
  /** `shared` covers libraries and position-independent executables, which may be loaded anywhere. */
  readonly type: 'executable' | 'shared';
  readonly entry: Address;
  readonly programHeaderOffset: number;
  readonly programHeaders: readonly ProgramHeader[];
  readonly sectionTable: { readonly offset: number; readonly count: number; readonly namesIndex: number };
}

/** One architecture's numbers in ELF files. */
export interface ElfMachine {
  readonly instructionSet: InstructionSet;
  /** `e_machine`. */
  readonly number: number;
  /** The bytes of `.plt` before its first stub. */
  readonly stubHeaderSize: number;
  /** The relocations that have a stub: `JUMP_SLOT` and `IRELATIVE`. */
  readonly stubRelocations: readonly number[];
}

// prettier-ignore
const FOREIGN_MACHINES = new Map([
  [2, 'SPARC'], [3, 'x86'], [4, 'Motorola 68000'], [8, 'MIPS'], [20, 'PowerPC'], [21, 'PowerPC'], [22, 'IBM Z'],
  [40, 'ARM'], [43, 'SPARC'], [50, 'Itanium'], [243, 'RISC-V'], [247, 'BPF'], [258, 'LoongArch'],
]);

const COPY_AGAIN = 'Copy or build it again';

/** Files that are mistaken for Linux programs, by their first bytes. */
const otherFormats = (rebuild: string): [RegExp, string][] => [
  [
    /^([\xce\xcf]\xfa\xed\xfe|\xfe\xed\xfa[\xce\xcf]|\xca\xfe\xba[\xbe\xbf])/,
    `is a Mach-O (macOS) file, not a Linux ELF executable. ${rebuild}, with a cross compiler or in a Linux container`,
  ],
  [/^MZ/, `is a PE (Windows) file, not a Linux ELF executable. ${rebuild}, with a cross compiler or in WSL`],
  [/^#!/, 'is a script, not an ELF executable. Name its interpreter as the program, or the executable that it starts'],
  [/^!<(arch|thin)>/, 'is a static library, not an executable. Link it into a program'],
  [/^$/, `is empty. ${COPY_AGAIN}`],
];

export function refuse(path: string, problem: string): never {
  throw new InputError(`${path} ${problem}.`);
}

export function refuseDamaged(path: string, cause: string): never {
  refuse(path, `is damaged: ${cause}. ${COPY_AGAIN}`);
}

export function requireLength(path: string, bytes: Uint8Array, length: number, part: string): void {
  if (bytes.length >= length) return;
  refuse(path, `is truncated: it has ${bytes.length} bytes, but ${part} would end at byte ${length}. ${COPY_AGAIN}`);
}

/** Throws an `InputError` for anything but a 64-bit little-endian program or library for one of these machines. */
export function readHeader(path: string, bytes: Uint8Array, machines: readonly ElfMachine[]): ElfHeader {
  const machine = identify(path, bytes, machines);
  const reader = new ByteReader(bytes, 16);
  const type = reader.u16();
  if (type === 1) refuse(path, 'is a relocatable object file, not an executable. Link it: compile it without -c');
  if (type === 4) refuse(path, 'is a core dump, not an executable. Name the program that it came from');
  if (type !== 2 && type !== 3) refuseDamaged(path, `its ELF type is ${type}`);

  reader.skip(6);
  const entry = reader.u64();
  const programHeaderOffset = reader.u64();
  const sectionOffset = reader.u64();
  reader.skip(6);
  const entrySize = reader.u16();
  const count = reader.u16();
  reader.skip(2);
  const sectionTable = { offset: sectionOffset, count: reader.u16(), namesIndex: reader.u16() };

  if (entrySize !== PROGRAM_HEADER_SIZE) refuseDamaged(path, `its program headers have ${entrySize} bytes each`);
  requireLength(path, bytes, programHeaderOffset + count * PROGRAM_HEADER_SIZE, 'its program headers');
  reader.offset = programHeaderOffset;
  const programHeaders = Array.from({ length: count }, () => readProgramHeader(reader));
  const kind = type === 2 ? 'executable' : 'shared';
  return { machine, type: kind, entry, programHeaderOffset, programHeaders, sectionTable };
}

function identify(path: string, bytes: Uint8Array, machines: readonly ElfMachine[]): ElfMachine {
  const rebuild = `Build it for 64-bit ${machines.map(({ instructionSet }) => instructionSet.title).join(' or ')} Linux`;
  const magic = String.fromCharCode(...bytes.subarray(0, 8));
  if (!magic.startsWith('\x7fELF')) {
    const known = otherFormats(rebuild).find(([pattern]) => pattern.test(magic));
    refuse(path, known?.[1] ?? 'is not an ELF executable. Name the compiled and linked Linux program');
  }
  requireLength(path, bytes, 20, 'its ELF identification');
  const [wordSize, byteOrder] = bytes.subarray(4, 6);
  const number = new DataView(bytes.buffer, bytes.byteOffset).getUint16(18, byteOrder !== 2);
  const machine = machines.find((each) => each.number === number);
  const name = machine?.instructionSet.architecture ?? FOREIGN_MACHINES.get(number) ?? `ELF machine ${number}`;
  if (wordSize === 1) refuse(path, `is a 32-bit program (${name}), which Sigstep cannot run. ${rebuild}`);
  if (!machine) refuse(path, `is built for ${name}, which Sigstep cannot run. ${rebuild}`);
  if (byteOrder === 2) refuse(path, 'is big-endian, which Sigstep cannot run. Build it little-endian');
  if (wordSize !== 2 || byteOrder !== 1) refuseDamaged(path, 'its word size or byte order is unknown');
  requireLength(path, bytes, HEADER_SIZE, 'its ELF header');
  return machine;
}

function readProgramHeader(reader: ByteReader): ProgramHeader {
  const [type, flags] = [reader.u32(), reader.u32()];
  const [offset, address, , fileSize, size, alignment] = Array.from({ length: 6 }, () => reader.u64());
  return { type, flags, offset, address, fileSize, size, alignment };
}

export function readInterpreter(path: string, bytes: Uint8Array, header: ElfHeader): string | undefined {
  const segment = header.programHeaders.find(({ type }) => type === SegmentType.Interpreter);
  if (!segment) return undefined;
  if (segment.fileSize < 2) {
    refuse(path, 'names no loader, as in a file of debug information alone. Name the program itself');
  }
  requireLength(path, bytes, segment.offset + segment.fileSize, 'the name of its loader');
  return stringAt(bytes.subarray(0, segment.offset + segment.fileSize), segment.offset);
}
