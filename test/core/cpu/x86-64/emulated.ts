import { createEngine, type EngineOptions } from '../../../../core/cpu/engine';
import { x86_64 } from '../../../../core/cpu/x86-64';
import { readRflags, restoreFxsave, saveFxsave, writeRflags } from '../../../../core/cpu/x86-64/context';
import { acceptFloatFault } from '../../../../core/cpu/x86-64/float-fault';
import { FS_BASE, GS_BASE, RAX } from '../../../../core/cpu/x86-64/slots';
import { PAGE_SIZE, Protection } from '../../../../core/memory/address-space';
import { CODE, DATA, Offset, SEGMENT_BASES, Vector, WINDOW, WINDOW_SIZE } from './state';

/** Makes a function that takes one step from a state, as harness.c does. */
export function emulator(compile: EngineOptions['compile']): (before: Buffer) => Buffer {
  const { memory, processor } = createEngine(x86_64, { compile });
  const space = memory.createSpace();
  space.map(CODE, PAGE_SIZE, Protection.Read | Protection.Execute);
  space.map(DATA, PAGE_SIZE, Protection.Read | Protection.Write);
  const noStops = new Set<number>();

  return (before) => {
    const registers = x86_64.createRegisters();
    space.poke(CODE, before.subarray(0, 16));
    space.poke(WINDOW, before.subarray(Offset.memory));
    for (let index = 0; index < 16; index++)
      registers.set(RAX + index, before.readBigUInt64LE(Offset.general + 8 * index));
    registers.pc = CODE;
    registers.set(FS_BASE, SEGMENT_BASES.fs);
    registers.set(GS_BASE, SEGMENT_BASES.gs);
    writeRflags(registers, before.readBigUInt64LE(Offset.rflags));
    restoreFxsave(registers, before.subarray(Offset.fxsave));

    const { trap } = processor.run(registers, space, 1, noStops);

    const after = Buffer.from(before);
    if (!trap) after[Offset.vector] = Vector.debug;
    else if (trap.kind === 'floating-point') after[Offset.vector] = acceptFloatFault(registers, trap.address).vector;
    else
      after[Offset.vector] =
        { ...Vector, 'page-fault': Vector.pageFault, 'breakpoint-after': Vector.breakpoint }[trap.kind] ?? 0xff;
    if (trap?.kind === 'page-fault') after.writeBigUInt64LE(trap.address, Offset.faultAddress);
    for (let index = 0; index < 16; index++)
      after.writeBigUInt64LE(registers.get(RAX + index), Offset.general + 8 * index);
    after.writeBigUInt64LE(BigInt(registers.pc), Offset.rip);
    after.writeBigUInt64LE(readRflags(registers), Offset.rflags);
    after.set(saveFxsave(registers).subarray(0, Offset.memory - Offset.fxsave), Offset.fxsave);
    after.set(space.peek(WINDOW, WINDOW_SIZE), Offset.memory);
    return after;
  };
}
