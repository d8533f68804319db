import type { InstructionSet } from '../cpu/instruction-set';
import { type ElfImage, isElfImage } from '../image/elf';
import type { ImageSymbol, Module } from '../image/image';
import type { Thread } from '../kernels/kernel-host';
import { type Address, type Architecture, toAddress } from '../support/architecture';
import { peekUint } from './peek';

/** The ARM64 thread control block, between the thread pointer and the executable's thread-locals. */
const CONTROL_BLOCK_SIZE = 16;

/** Each C library keeps a vector of a thread's blocks: where it is, from the thread pointer, and an entry's size. */
const BLOCK_VECTORS: Record<'glibc' | 'musl', { pointer: Record<Architecture, bigint>; entrySize: bigint }> = {
  glibc: { pointer: { arm64: 0n, 'x86-64': 8n }, entrySize: 16n },
  musl: { pointer: { arm64: -8n, 'x86-64': 8n }, entrySize: 8n },
};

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
  const block = isExecutable ? pointer + executableBlockOffset(image, image.tls) : libraryBlock(thread, pointer, image);
  return block === undefined ? undefined : block + symbol.address;
}

/** The linker has compiled this offset into the code, so it is the same under every C library. */
function executableBlockOffset({ architecture }: ElfImage, tls: NonNullable<ElfImage['tls']>): number {
  const modulo = (value: number): number => ((value % tls.alignment) + tls.alignment) % tls.alignment;
  return architecture === 'arm64'
    ? CONTROL_BLOCK_SIZE + modulo(tls.address - CONTROL_BLOCK_SIZE)
    : -(tls.size + modulo(-tls.address - tls.size));
}

function libraryBlock({ process }: Thread, pointer: Address, image: ElfImage): Address | undefined {
  const images = process.modules.map((module) => module.image).filter(isElfImage);
  const layout = BLOCK_VECTORS[images[0].interpreter?.includes('ld-musl') ? 'musl' : 'glibc'];
  // Loaders number the modules that have thread-locals from 1, in the order of loading.
  const number = BigInt(images.filter(({ tls }) => tls?.size).indexOf(image) + 1);
  const vector = peekUint(process.space, BigInt(pointer) + layout.pointer[image.architecture]);
  if (!vector) return undefined;
  const length = peekUint(process.space, layout === BLOCK_VECTORS.glibc ? vector - layout.entrySize : vector);
  const block = length && number <= length ? peekUint(process.space, vector + number * layout.entrySize) : undefined;
  // A block that is yet to be made is marked with 0 or -1.
  return block && process.space.mappingAt(toAddress(block)) ? toAddress(block) : undefined;
}
