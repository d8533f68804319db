import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { instructionSetOf } from '../../core/architectures';
import { readElf } from '../../core/architectures/parts';
import { createEngine, type Engine, type EngineOptions } from '../../core/cpu/engine';
import type { Registers } from '../../core/cpu/registers';
import { type AddressSpace, PAGE_SIZE, Protection } from '../../core/memory/address-space';
import type { Address, Architecture } from '../../core/support/architecture';
import { PACKAGE_ROOT } from '../../host/node-files';

export const SOURCES = join(PACKAGE_ROOT, 'bench', 'emulation');

/** How many rounds of each make about a million instructions. */
export const WORKLOADS = { deferral: 72_000, arithmetic: 340, sorting: 1.7, hashing: 21, calls: 55 } as const;
export type WorkloadName = keyof typeof WORKLOADS;

export const TOOLS = {
  arm64: { compiler: 'aarch64-linux-gnu-gcc', qemu: 'qemu-aarch64' },
  'x86-64': { compiler: 'gcc', qemu: 'qemu-x86_64' },
} as const;

const STACK = { top: 0x7fff_ffff_0000, size: 8 * 2 ** 20 };

export interface Workload {
  readonly path: string;
  readonly architecture: Architecture;
  readonly finish: Address;
  readonly checksum: Address;
}

export interface LoadedWorkload extends Engine {
  readonly space: AddressSpace;
  readonly registers: Registers;
}

export function buildWorkload(
  folder: string,
  name: WorkloadName,
  architecture: Architecture,
  millions: number,
  optimisation = '-O2',
): Workload {
  const path = join(folder, `${name}-${architecture}-${millions}${optimisation}`);
  execFileSync(TOOLS[architecture].compiler, [
    ...[optimisation, '-static', '-nostdlib', '-ffreestanding', '-fno-pie', '-no-pie', '-fno-stack-protector'],
    ...['-fno-tree-vectorize', `-DROUNDS=${Math.ceil(WORKLOADS[name] * millions)}`],
    ...['-o', path, join(SOURCES, `${name}.c`)],
  ]);
  const { symbols } = readElf(path, readFileSync(path));
  return { path, architecture, finish: symbols.find('finish')!.address, checksum: symbols.find('checksum')!.address };
}

/** On a bare engine, ready to run until its first system call. */
export function loadWorkload({ path, architecture }: Workload, options: EngineOptions): LoadedWorkload {
  const instructionSet = instructionSetOf(architecture);
  const engine = createEngine(instructionSet, options);
  const space = engine.memory.createSpace();
  const image = readElf(path, readFileSync(path));
  for (const { address, size, bytes, protection } of image.segments) {
    const start = address - (address % PAGE_SIZE);
    space.map(start, Math.ceil((address + size) / PAGE_SIZE) * PAGE_SIZE - start, protection);
    space.poke(address, bytes);
  }
  space.map(STACK.top - STACK.size, STACK.size, Protection.Read | Protection.Write);
  const registers = instructionSet.createRegisters();
  registers.set(instructionSet.convention.stackPointer, BigInt(STACK.top - 16));
  registers.pc = image.entry;
  return { ...engine, space, registers };
}
