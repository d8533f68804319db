import type { Atomicity } from '../../cpu/instruction-set';
import type { Processor, ProcessorExit } from '../../cpu/processor';
import type { Thread } from '../../kernels/kernel-host';
import { NO_ADDRESSES } from '../../support/address-sets';
import { hex } from '../../support/architecture';
import type { ChoiceEvent } from '../choice';
import type { AccessPart } from '../effects';
import type { ThreadRecord } from '../state/tasks';
import type { World } from '../state/world';

/** Lets other threads run between the accesses of one instruction, unless that is atomic. */
export class SplitInstructions {
  constructor(
    private readonly world: World,
    private readonly processor: Processor,
  ) {}

  /** The parts of the thread's next instruction, found by trying it. None if it is atomic, or would trap. */
  partsOf({ registers, process: { space } }: Thread): AccessPart[] {
    const { memory, monitors, instructionSet } = this.world;
    const { atomicity, maxInstructionLength } = instructionSet;
    if (atomicity.isAtomic(space.peek(registers.pc, maxInstructionLength))) return [];

    const accesses: Omit<AccessPart, 'bytes'>[] = [];
    const before = memory.snapshot();
    memory.observe({
      watchesPage: () => true,
      access: (_space, start, size, write) => accesses.push({ start, end: start + size, write }) < 0,
    });
    const { trap } = this.processor.run(registers.clone(), space, 1, NO_ADDRESSES);
    const parts = trap ? [] : divide(accesses, atomicity);
    const stored = parts.map(({ start, end, write }) => (write ? space.peek(start, end - start) : undefined));
    memory.restore(before);
    before.release();
    monitors.rewatch();
    return parts.map((part, index) => ({
      ...part,
      bytes: stored[index] ?? space.peek(part.start, part.end - part.start),
    }));
  }

  /** Makes the first `count` accesses. */
  begin(thread: ThreadRecord, count: number): void {
    const { space } = thread.process;
    const parts = this.partsOf(thread);
    const made = parts.slice(0, count);
    for (const { start, end, write, bytes } of made) {
      if (write) space.write(start, bytes);
      else space.read(start, end - start);
    }
    const rest = parts.slice(count).filter(({ write }) => write);
    thread.split = Object.freeze({ made, toStore: rest.map(({ start, end }) => ({ start, end })) });
    const { start, end, write } = made[count - 1];
    const size = `${end - start} byte${end - start === 1 ? '' : 's'}`;
    const detail = `it has ${write ? 'stored' : 'loaded'} ${size} at ${hex(start)}, and has yet to ${parts[count].write ? 'store' : 'load the rest'}`;
    this.world.record('split-access' satisfies ChoiceEvent, thread, undefined, detail);
  }

  /** Runs the whole instruction on what it loaded before, and takes back the stores that it had already made. */
  finish(thread: ThreadRecord, run: () => ProcessorExit): ProcessorExit {
    const { space } = thread.process;
    const { made, toStore } = thread.split!;
    thread.split = undefined;
    const present = made.map(({ start, end }) => space.peek(start, end - start));
    for (const { start, write, bytes } of made) if (!write) space.poke(start, bytes);
    const exit = run();
    const stored = exit.trap ? [] : toStore.map(({ start, end }) => [start, space.peek(start, end - start)] as const);
    made.forEach(({ start }, index) => space.poke(start, present[index]));
    for (const [start, bytes] of stored) space.poke(start, bytes);
    return exit;
  }
}

function divide(
  accesses: readonly Omit<AccessPart, 'bytes'>[],
  { block, widest }: Atomicity,
): Omit<AccessPart, 'bytes'>[] {
  const parts: Omit<AccessPart, 'bytes'>[] = [];
  for (const access of accesses) {
    const { start, end, write } = access;
    const last = parts.at(-1);
    const edge = Math.ceil((start + 1) / block) * block;
    if (
      last?.end === start &&
      last.write === write &&
      end - last.start === widest &&
      last.start % (widest ?? 1) === 0
    ) {
      parts[parts.length - 1] = { ...last, end };
    } else if (edge < end) {
      parts.push({ start, end: edge, write }, { start: edge, end, write });
    } else {
      parts.push(access);
    }
  }
  return parts;
}
