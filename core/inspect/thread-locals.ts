import { descriptorFor, instructionSetOf } from '../architectures';
import type { InstructionSet } from '../cpu/instruction-set';
import { threadLocalBlockOffset } from '../cpu/thread-local-layout';
import { type ElfImage, isElfImage } from '../image/elf';
import type { ImageSymbol, Module } from '../image/image';
import type { Thread } from '../kernels/kernel-host';
import { type Address, toAddress } from '../support/architecture';
import { peekUint } from './peek';

/** Each C library keeps a vector of a thread's blocks, with entries of this size. */
const ENTRY_SIZES = { glibc: 16n, musl: 8n };

/**
 * Where one thread has a thread-local of an ELF executable or library. Undefined until the C library has set the
 * thread pointer and made that module's block.
 */
export function threadLocalAddress(
  thread: Thread,
  instructionSet: InstructionSet,
  module: Module,
  symbol: Pick<ImageSymbol, 'address'>,
): Address | undefined {
  const pointer = thread.registers.address(instructionSet.convention.threadPointer);
  const { image } = module;
  if (pointer === 0 || !isElfImage(image) || !image.tls) return undefined;
  const isExecutable = thread.process.modules[0].image === image;
  const layout = instructionSetOf(image.architecture).convention.threadLocals;
  const block = isExecutable
    ? pointer + threadLocalBlockOffset(layout, image.tls)
    : libraryBlock(thread, pointer, image);
  return block === undefined ? undefined : block + symbol.address;
}

function libraryBlock({ process }: Thread, pointer: Address, image: ElfImage): Address | undefined {
  const images = process.modules.map((module) => module.image).filter(isElfImage);
  const library = images[0].interpreter?.includes('ld-musl') ? 'musl' : 'glibc';
  const entrySize = ENTRY_SIZES[library];
  // Loaders number the modules that have thread-locals from 1, in the order of loading.
  const number = BigInt(images.filter(({ tls }) => tls?.size).indexOf(image) + 1);
  const vector = peekUint(
    process.space,
    BigInt(pointer) + descriptorFor(image.architecture).threadVectorOffsets[library],
  );
  if (!vector) return undefined;
  const length = peekUint(process.space, library === 'glibc' ? vector - entrySize : vector);
  const block = length && number <= length ? peekUint(process.space, vector + number * entrySize) : undefined;
  // A block that is yet to be made is marked with 0 or -1.
  return block && process.space.mappingAt(toAddress(block)) ? toAddress(block) : undefined;
}
