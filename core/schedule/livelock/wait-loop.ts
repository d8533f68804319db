import type { IgnoredState } from '../../machine/effects';
import type { Machine } from '../../machine/machine';
import type { MachineThread } from '../../machine/thread';
import type { Address } from '../../support/architecture';
import { intersection, type RangeSet, rangeSetOf, withoutSet, withSet } from '../../support/range-set';
import { runLap, type TracedStep, traceLap } from './lap-trace';
import { followTaint, type Taint } from './taint';

/** A loop that a thread goes round while the others stand still. */
export interface WaitLoop {
  readonly thread: number;
  readonly space: number;
  readonly instructionsALap: number;
  /** The branch targets that leave it. */
  readonly exits: ReadonlySet<Address>;
  /**
   * For each address on it, its counters: what changes from lap to lap and is proved to decide nothing. With those left
   * out, its states recur. All are empty where there is no such proof.
   */
  readonly counters: ReadonlyMap<Address, Taint>;
  /** The bytes that are counters all the way round. */
  readonly counterBytes: RangeSet;
  readonly counts: boolean;
  /** Nothing that it does by itself can end it. */
  readonly isEndless: boolean;
  /** It may give up after some laps or some time, and until then only looks at what others could change. */
  readonly polls: boolean;
  readonly reads: RangeSet;
}

const NO_TAINT: Taint = { slots: [], bytes: [] };

/** A look at a lap must stay a small part of the run so far. It only grows, so a replay finds what the search did. */
export function longestLapSought({ steps }: Machine): number {
  return Math.min(4096, Math.max(512, steps >> 4));
}

/** The loop that the thread is in, if it comes back to where it stands twice, each time within `most` steps. */
export function findWaitLoop(machine: Machine, thread: MachineThread, most: number): WaitLoop | undefined {
  const { stackPointer, systemCall } = machine.instructionSet.convention;
  const whereabouts = (): string =>
    `${thread.registers.pc} ${thread.registers.address(stackPointer)} ${machine.activity(thread)}`;
  const start = whereabouts();
  const trace = machine.aside(() => {
    if (machine.current !== thread) machine.choose({ kind: 'switch', thread: thread.id });
    let { instructions } = thread;
    const isBack = (): boolean => thread.instructions > instructions && whereabouts() === start;
    // The first lap may differ from the rest.
    if (!runLap(machine, most, isBack)) return undefined;
    instructions = thread.instructions;
    return traceLap(machine, most, isBack);
  });
  if (!trace) return undefined;

  const { steps } = trace;
  const drift = followTaint(steps, { slots: trace.changedSlots, bytes: trace.changedBytes }, systemCall.result);
  const isProved = !drift.steers && !drift.escapes;
  const counters = new Map<Address, Taint>();
  steps.forEach(({ pc }, index) => {
    const taint = isProved ? drift.taints[index] : NO_TAINT;
    counters.set(pc, common(counters.get(pc) ?? taint, taint));
  });
  const bytesOf = (write: boolean): RangeSet =>
    rangeSetOf(steps.flatMap(({ accesses }) => accesses.filter((access) => access.write === write)));
  const reads = bytesOf(false);
  const inputs = { slots: [], bytes: withoutSet(reads, withSet(trace.changedBytes, onStack(thread, bytesOf(true)))) };
  const looksOutside = trace.readsClock || followTaint(steps, inputs, systemCall.result).steers;
  const keepsToItself =
    !trace.actsInKernel && withoutSet(trace.changedBytes, onStack(thread, trace.changedBytes)).length === 0;
  return {
    thread: thread.id,
    space: thread.process.space.id,
    instructionsALap: steps.filter(({ instruction }) => instruction).length,
    exits: exitsOf(steps, counters),
    counters,
    counterBytes: [...counters.values()].reduce(common).bytes,
    isEndless: isProved && !trace.readsClock && !trace.actsInKernel,
    counts: isProved && trace.changedSlots.length + trace.changedBytes.length > 0,
    polls: (drift.steers || trace.readsClock) && !drift.escapes && keepsToItself && looksOutside,
    reads,
  };
}

/** The counters of these loops, as their threads stand now. */
export function countersOf(machine: Machine, loops: readonly WaitLoop[]): Required<IgnoredState> {
  const [bytes, slots] = [new Map<number, RangeSet>(), new Map<number, readonly number[]>()];
  for (const { thread, space, counters, counterBytes, counts } of loops) {
    if (!counts) continue;
    const here = counters.get(machine.thread(thread).registers.pc) ?? { slots: [], bytes: counterBytes };
    bytes.set(space, withSet(bytes.get(space) ?? [], here.bytes));
    slots.set(thread, here.slots);
  }
  return { bytes, slots };
}

/** Each live thread's counting loop, but for those whose counters another thread's loop depends on. */
export function countingLoops(machine: Machine): WaitLoop[] {
  const loops = machine.liveThreads.flatMap((thread) => findWaitLoop(machine, thread, longestLapSought(machine)) ?? []);
  const dependsOn = (reader: WaitLoop, { space, counterBytes }: WaitLoop): boolean =>
    reader.space === space && intersection(withoutSet(reader.reads, reader.counterBytes), counterBytes).length > 0;
  return loops.filter((loop) => loop.counts && !loops.some((other) => other !== loop && dependsOn(other, loop)));
}

function common(one: Taint, other: Taint): Taint {
  return { slots: one.slots.filter((slot) => other.slots.includes(slot)), bytes: intersection(one.bytes, other.bytes) };
}

function onStack({ process, stackAnchor = 0 }: MachineThread, bytes: RangeSet): RangeSet {
  const stack = process.space.mappingAt(stackAnchor);
  return stack ? intersection(bytes, [stack.start, stack.end]) : [];
}

function exitsOf(steps: readonly TracedStep[], inside: ReadonlyMap<Address, unknown>): Set<Address> {
  const targets = steps.flatMap(({ instruction }) =>
    instruction?.flow.kind === 'branch' ? [instruction.flow.target, instruction.address + instruction.length] : [],
  );
  return new Set(targets.filter((target) => !inside.has(target)));
}
