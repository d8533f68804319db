import type { InstructionSet } from '../../cpu/instruction-set';
import type { Registers } from '../../cpu/registers';
import type { ThreadLocalLayout } from '../../cpu/thread-local-layout';
import type { Image } from '../../image/image';
import { THREAD_RETURN } from '../../kernels/kernel-host';
import { type AddressSpace, PAGE_SIZE, pageCeiling, pageFloor, Protection } from '../../memory/address-space';
import type { AssemblyCode } from '../../scenario/scenario';
import type { Address } from '../../support/architecture';
import { STACK_GUARD_SIZE, STACK_SIZE, THREAD_SLAB_SIZE, THREAD_SLABS_TOP } from './layout';

const READ_WRITE = Protection.Read | Protection.Write;

export function mapImage(space: AddressSpace, image: Image): void {
  for (const { address, size, bytes, protection } of image.segments) {
    if (size === 0) continue;
    space.map(pageFloor(address), pageCeiling(address + size) - pageFloor(address), protection, { name: image.path });
    space.poke(address, bytes);
  }
}

/** Maps a stack and thread-locals for the scenario's thread at `index`, and calls `entry` as a C function. */
export function prepareThread(
  space: AddressSpace,
  instructionSet: InstructionSet,
  code: AssemblyCode,
  index: number,
  entry: Address,
): Registers {
  const { stackPointer, linkRegister, threadPointer, threadLocals } = instructionSet.convention;
  const registers = instructionSet.createRegisters();
  const top = THREAD_SLABS_TOP - index * THREAD_SLAB_SIZE;
  space.map(top - STACK_SIZE, STACK_SIZE, READ_WRITE, { name: '[stack]' });
  space.map(top - STACK_SIZE - STACK_GUARD_SIZE, STACK_GUARD_SIZE, Protection.None, { name: '[guard]' });

  // A C function may reach a little above its frame, for arguments.
  let sp = top - 256;
  if (linkRegister === undefined) space.writeUint((sp -= 8), 8, BigInt(THREAD_RETURN));
  else registers.set(linkRegister, BigInt(THREAD_RETURN));
  registers.set(stackPointer, BigInt(sp));
  registers.set(threadPointer, BigInt(mapThreadLocals(space, code, threadLocals, top - THREAD_SLAB_SIZE / 2)));
  registers.pc = entry;
  return registers;
}

function mapThreadLocals(
  space: AddressSpace,
  code: AssemblyCode,
  layout: ThreadLocalLayout,
  pointer: Address,
): Address {
  const { bytes, offset } = code.assembly.threadLocals ?? { bytes: new Uint8Array(), offset: 0 };
  const start = pageFloor(pointer + Math.min(offset, 0));
  const end = pageCeiling(pointer + Math.max(offset + bytes.length, PAGE_SIZE));
  space.map(start, end - start, READ_WRITE, { name: '[thread-locals]' });
  space.poke(pointer + offset, bytes);
  // Where the block lies below, the ABI reads the thread pointer from the word that it points at.
  if (layout.side === 'below') space.writeUint(pointer, 8, BigInt(pointer));
  return pointer;
}
