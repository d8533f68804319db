import type { Registers } from '../../../cpu/registers';
import { type ElfImage, PROGRAM_HEADER_SIZE } from '../../../image/elf';
import { PAGE_SIZE, pageCeiling, pageFloor, Protection } from '../../../memory/address-space';
import type { AddressRange } from '../../../support/architecture';
import type { Process } from '../../kernel-host';
import { USER_ID } from '../abi/signal-info';
import { MAPPINGS_TOP, POSITION_INDEPENDENT_BASE, STACK_TOP } from '../layout';
import { STACK_SIZE } from '../limits';
import { randomBytes } from '../random';
import type { TaskGroup } from '../state';
import type { System } from '../system';
import { Auxiliary, buildStack, cString, type Invocation } from './initial-stack';
import { mapTrampoline } from './trampoline';

export const CLOCK_TICKS = 100;

/** The pages that an image takes up, as linked. */
export function extentOf({ segments }: ElfImage): AddressRange {
  const end = Math.max(...segments.map(({ address, size }) => address + size));
  return { start: pageFloor(segments[0].address), end: pageCeiling(end) };
}

function mapImage({ host }: System, memory: Process, image: ElfImage, bias: number): void {
  for (const { address, size, offset, bytes, protection } of image.segments) {
    const start = pageFloor(address);
    memory.space.map(start + bias, pageCeiling(address + size) - start, protection, { name: image.path });
    // Whole pages of the file are mapped, so a segment may show the end of the one before it.
    if (bytes.length > 0)
      memory.space.poke(start + bias, image.bytes.subarray(pageFloor(offset), offset + bytes.length));
  }
  host.addModule(memory, { image, bias });
}

/** Fills an empty process with the guest's one executable, and gives the registers that it starts with. */
export function loadExecutable(system: System, memory: Process, process: TaskGroup, invocation: Invocation): Registers {
  const { fileSystem, port, host } = system;
  const image = fileSystem.image(fileSystem.executablePath!)!;
  const extent = extentOf(image);
  const bias = image.type === 'shared' ? POSITION_INDEPENDENT_BASE - extent.start : 0;
  mapImage(system, memory, image, bias);
  process.heap = Object.freeze({ start: extent.end + bias, end: extent.end + bias });

  const loader = image.interpreter === undefined ? undefined : fileSystem.image(image.interpreter)!;
  const loaderBias = loader ? MAPPINGS_TOP - extentOf(loader).end : 0;
  if (loader) mapImage(system, memory, loader, loaderBias);
  process.trampoline = mapTrampoline(system, memory);

  const stackProtection = Protection.Read | Protection.Write | (image.executableStack ? Protection.Execute : 0);
  memory.space.map(STACK_TOP - STACK_SIZE, STACK_SIZE, stackProtection, { name: '[stack]' });
  const stackPointer = buildStack(memory.space, invocation, [
    [Auxiliary.MinimumSignalStack, port.minSignalStack],
    [Auxiliary.Capabilities, port.capabilities[0]],
    [Auxiliary.MoreCapabilities, port.capabilities[1]],
    [Auxiliary.PageSize, PAGE_SIZE],
    [Auxiliary.ClockTicks, CLOCK_TICKS],
    [Auxiliary.ProgramHeaders, image.programHeaderAddress + bias],
    [Auxiliary.ProgramHeaderSize, PROGRAM_HEADER_SIZE],
    [Auxiliary.ProgramHeaderCount, image.programHeaders.length],
    [Auxiliary.LoaderBase, loaderBias],
    [Auxiliary.Flags, 0],
    [Auxiliary.Entry, image.entry + bias],
    [Auxiliary.User, USER_ID],
    [Auxiliary.EffectiveUser, USER_ID],
    [Auxiliary.Group, USER_ID],
    [Auxiliary.EffectiveGroup, USER_ID],
    [Auxiliary.Secure, 0],
    [Auxiliary.Random, randomBytes(system.state, 16)],
    [Auxiliary.ExecutableName, cString(fileSystem.executablePath!)],
    [Auxiliary.Platform, cString(port.machineName)],
  ]);

  const registers = host.instructionSet.createRegisters();
  registers.set(host.instructionSet.convention.stackPointer, BigInt(stackPointer));
  registers.pc = loader ? loader.entry + loaderBias : image.entry + bias;
  return registers;
}
