import { liftAt } from '../../cpu/instruction-set';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import { cached } from '../../image/lazy';
import type { Timer } from '../../kernels/kernel';
import { EVERYTHING, IDLING, type KernelKey, type Thread } from '../../kernels/kernel-host';
import { EffectRecorder } from '../../machine/effects';
import type { Machine } from '../../machine/machine';
import type { MachineThread } from '../../machine/thread';
import type { AddressSpace } from '../../memory/address-space';
import type { MachineEvent, Monitor } from '../../monitors/monitor';
import type { Address, AddressRange } from '../../support/architecture';
import { type RangeSet, withRange } from '../../support/range-set';

export interface TracedAccess extends AddressRange {
  readonly write: boolean;
}

export interface TracedStep {
  /** Where the thread stood before it. */
  readonly pc: Address;
  /** The instruction, if the step completed one. */
  readonly instruction: LiftedInstruction | undefined;
  /** In order. Those of a system call are the kernel's. */
  readonly accesses: readonly TracedAccess[];
  /** The slots that a system call read. */
  readonly arguments: readonly number[];
  readonly entersKernel: boolean;
  readonly events: readonly string[];
}

/** One lap of a loop of the current thread, while the others stand still. */
export interface LapTrace {
  readonly steps: readonly TracedStep[];
  /** The registers and bytes that were not the same at its end as at its start. */
  readonly changedSlots: readonly number[];
  readonly changedBytes: RangeSet;
  readonly readsClock: boolean;
  readonly remaps: boolean;
  /** It does more in the kernel than read the clock, yield, or ask what concerns no other thread. */
  readonly actsInKernel: boolean;
}

/** Takes the thread a step further, by making any choice in its favour. False if it cannot go on by itself. */
export function stepAlone(machine: Machine, thread: Thread): boolean {
  const { recipients } = machine;
  if (machine.outcome || thread.exited) return false;
  const [timer] = machine.timers() as (Timer | undefined)[];
  if (recipients) machine.choose({ kind: 'route', thread: recipients.includes(thread.id) ? thread.id : recipients[0] });
  else if (!machine.needsChoice) machine.step(1);
  else if (machine.canRun(thread)) machine.choose({ kind: 'switch', thread: thread.id });
  else if (timer) machine.choose({ kind: 'timer', timer: timer.name });
  else return false;
  return !machine.outcome;
}

/** Steps alone until `isBack`, if that comes within `most` steps. */
export function runLap(machine: Machine, most: number, isBack: () => boolean, step = stepAlone): boolean {
  const thread = machine.current;
  for (let count = 0; count < most && step(machine, thread); count++) if (isBack()) return true;
  return false;
}

/** As `runLap`, and tells all that the lap did. */
export function traceLap(machine: Machine, most: number, isBack: () => boolean): LapTrace | undefined {
  const tracer = new LapTracer(machine);
  machine.attach(tracer);
  const isClosed = runLap(machine, most, isBack, () => tracer.step());
  machine.detach(tracer);
  return isClosed ? tracer.finish() : undefined;
}

class LapTracer implements Monitor {
  private readonly thread: MachineThread;
  private readonly startWords: Int32Array;
  private readonly steps: TracedStep[] = [];
  /** What each byte that the lap writes held at its start. */
  private readonly startBytes = new Map<Address, number>();
  private readonly lifted = new Map<Address, LiftedInstruction | undefined>();
  private accesses: TracedAccess[] = [];
  private events: string[] = [];
  private effects = new EffectRecorder();
  private readsClock = false;
  private remaps = false;
  private actsInKernel = false;

  constructor(private readonly machine: Machine) {
    this.thread = machine.current;
    this.startWords = this.thread.registers.words.slice();
  }

  watchesPage(): boolean {
    return true;
  }

  access(space: AddressSpace, start: Address, size: number, write: boolean): boolean {
    if (space !== this.thread.process.space) return false;
    this.accesses.push({ start, end: start + size, write });
    if (!write) return false;
    space.peek(start, size).forEach((byte, index) => cached(this.startBytes, start + index, () => byte));
    return false;
  }

  kernelAccess(key: KernelKey, write: boolean): void {
    this.effects.kernelAccess(key, write);
  }

  remap(): void {
    this.remaps = true;
  }

  time(): void {
    this.readsClock = true;
  }

  event({ name }: MachineEvent): void {
    this.events.push(name);
  }

  step(): boolean {
    const { machine, thread } = this;
    const { instructionSet, kernel } = machine;
    const { instructions, registers, process } = thread;
    const { pc } = registers;
    const { systemCall } = instructionSet.convention;
    const call = Number(registers.get(systemCall.number));
    const instruction = cached(this.lifted, pc, () => liftAt(instructionSet, process.space, pc));
    [this.accesses, this.events, this.effects] = [[], [], new EffectRecorder()];
    if (!stepAlone(machine, thread)) return false;

    const { reads, writes } = this.effects.effects;
    this.actsInKernel ||= writes.kernel.has(EVERYTHING) && !reads.kernel.has(IDLING);
    const hasRun = thread.instructions > instructions;
    const isCall = hasRun && instruction?.flow.kind === 'trap';
    this.steps.push({
      pc,
      instruction: hasRun ? instruction : undefined,
      accesses: this.accesses,
      arguments: isCall ? [systemCall.number, ...systemCall.arguments.slice(0, kernel.argumentCount?.(call))] : [],
      entersKernel: isCall || !hasRun,
      events: this.events,
    });
    return true;
  }

  finish(): LapTrace {
    const { steps, readsClock, remaps, actsInKernel, thread, startWords } = this;
    const changed = Array.from(thread.registers.words).flatMap((word, at) =>
      word === startWords[at] ? [] : [at >> 1],
    );
    let changedBytes: RangeSet = [];
    for (const [address, byte] of this.startBytes) {
      if (thread.process.space.peek(address, 1)[0] !== byte)
        changedBytes = withRange(changedBytes, address, address + 1);
    }
    return { steps, changedSlots: [...new Set(changed)], changedBytes, readsClock, remaps, actsInKernel };
  }
}
