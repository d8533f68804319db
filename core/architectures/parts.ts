import type { AssemblyRequest } from '../assembler/assembly';
import { type ElfImage, parseElf } from '../image/elf';
import { cached } from '../image/lazy';
import type { KernelModel, PortedKernel, Program } from '../kernels/kernel';
import { linux } from '../kernels/linux';
import { linkProgram, type ProgramOptions } from '../kernels/linux/program';
import type { Architecture } from '../support/architecture';
import { InputError } from '../support/diagnostic';
import type { Files } from '../support/files';
import { descriptorFor, DESCRIPTORS } from '.';

/* Hands each lower layer its part of the descriptors. */

export function assemblerTargets(architecture: Architecture): Pick<AssemblyRequest, 'target' | 'otherTargets'> {
  const target = descriptorFor(architecture).assembler;
  return { target, otherTargets: DESCRIPTORS.map(({ assembler }) => assembler).filter((each) => each !== target) };
}

export function readElf(path: string, bytes: Uint8Array): ElfImage {
  const machines = DESCRIPTORS.map(({ elf }) => elf);
  return parseElf(path, bytes, machines);
}

const portedKernels = new Map<string, PortedKernel | undefined>();

/** Throws an `InputError` if the kernel does not exist there. */
export function kernelOn(kernel: KernelModel, architecture: Architecture): PortedKernel {
  const port = (): PortedKernel | undefined => kernel.on(descriptorFor(architecture).kernels);
  return cached(portedKernels, `${kernel.name} ${architecture}`, port) ?? refuse(kernel, architecture);
}

/** Reads a Linux executable and finds what it needs. Throws an `InputError` that names the cause and the cure. */
export function openProgram(files: Files, path: string, options: ProgramOptions = {}): Program {
  const image = readElf(path, files.read(path));
  const port = descriptorFor(image.architecture).kernels.linux ?? refuse(linux, image.architecture);
  return linkProgram(files, image, port, options);
}

function refuse(kernel: KernelModel, architecture: Architecture): never {
  const homes = DESCRIPTORS.flatMap((each) => (kernel.on(each.kernels) ? each.instructionSet.architecture : []));
  throw new InputError(`The ${kernel.name} kernel does not exist on ${architecture}. It runs on ${homes.join(', ')}`);
}
