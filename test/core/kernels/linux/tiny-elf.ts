import { openProgram } from '../../../../core/architectures/parts';
import { Struct } from '../../../../core/kernels/linux/abi/struct';
import { bareProgram } from '../../../../core/scenario/bare-program';
import { Run } from '../../../../core/schedule/run';
import type { Architecture } from '../../../../core/support/architecture';
import { memoryFiles } from '../../../support/memory-files';

const SIZE = 0x400;
const [DYNAMIC, STRINGS] = [0x200, 0x300];
const MACHINES = { 'x86-64': 62, arm64: 183 };

interface Options {
  interpreter?: string;
  needed?: string;
  runPath?: string;
  entry?: number;
  /** In memory. */
  size?: number;
}

/** A position-independent ELF file with one segment and no code. */
export function tinyElf(
  architecture: Architecture,
  { interpreter, needed, runPath, entry = 0x100, size = SIZE }: Options = {},
) {
  const headers = [
    [1, 0, SIZE, size],
    [2, DYNAMIC, 64, 64],
    ...(interpreter ? [[3, STRINGS, interpreter.length + 1, 0]] : []),
  ];
  const elf = new Struct(SIZE).setBytes(0, Uint8Array.of(0x7f, 0x45, 0x4c, 0x46, 2, 1, 1));
  elf.setShort(16, 3).setShort(18, MACHINES[architecture]).setInt(20, 1).setLong(24, entry).setLong(32, 64);
  elf.setShort(52, 64).setShort(54, 56).setShort(56, headers.length);
  headers.forEach(([type, offset, fileSize, memorySize], index) => {
    const header = Struct.ofLongs([0, offset, offset, offset, fileSize, memorySize, 4096]).setInt(0, type).setInt(4, 5);
    elf.setBytes(64 + 56 * index, header.bytes);
  });
  [interpreter, needed, runPath].forEach((text, index) => elf.setBytes(STRINGS + 64 * index, Buffer.from(text ?? '')));
  return elf.setBytes(
    DYNAMIC,
    Struct.ofLongs([5, STRINGS, ...(needed ? [1, 64] : []), ...(runPath ? [29, 128] : [])]).bytes,
  ).bytes;
}

export function startTiny(architecture: Architecture) {
  const files = memoryFiles({ program: tinyElf(architecture), 'root/lib/libtiny.so': tinyElf(architecture) });
  return new Run(bareProgram(openProgram(files, '/memory/program', { sysroot: '/memory/root' })), files);
}
