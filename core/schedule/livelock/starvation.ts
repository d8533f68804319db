import { describeAddress } from '../../image/modules';
import type { Machine } from '../../machine/machine';
import type { Failure } from '../../monitors/monitor';
import { runLap, traceLap } from './lap-trace';
import { followTaint } from './taint';

const LONGEST_HANDLER = 100_000;
/** A handler that is barely slower than its timer gives way now and then. */
const LAPS_WATCHED = 32;
/** A handler may look at the date, and stop its timer once that is late enough. */
const MUCH_LATER = 86_400n * 1_000_000_000n;

/**
 * The livelock, if handlers keep the current thread's interrupted code from ever advancing: each returns only to find
 * the next signal pending. The clock never repeats, so this is shown by a lap in which nothing else that changes decides
 * anything.
 */
export function findStarvation(machine: Machine): Failure | undefined {
  const thread = machine.current;
  if (machine.hasOpenWindow || machine.kernel.view.handlerDepth(thread) === 0) return undefined;
  return machine.aside(() => {
    const { stackPointer, systemCall } = machine.instructionSet.convention;
    const whereabouts = (): string => `${thread.registers.pc} ${thread.registers.address(stackPointer)}`;
    let returns = machine.count('returned');
    const hasReturned = (): boolean => returns !== (returns = machine.count('returned'));
    const isAlone = (): boolean =>
      machine.otherRunnableThreads().length === 0 && machine.timers().every(({ sendsSignal }) => sendsSignal);
    if (!runLap(machine, LONGEST_HANDLER, hasReturned)) return undefined;

    const [interrupted, { pc }] = [whereabouts(), thread.registers];
    const isStarved = (): boolean =>
      whereabouts() === interrupted && machine.activity(thread) === 'kernel' && isAlone();
    const staysStarved = (): boolean => {
      for (let lap = 0; lap < LAPS_WATCHED; lap++)
        if (!isStarved() || !runLap(machine, LONGEST_HANDLER, hasReturned)) return false;
      return isStarved();
    };
    const trace = staysStarved() ? traceLap(machine, LONGEST_HANDLER, hasReturned) : undefined;
    if (!trace?.readsClock) return undefined;
    const drift = followTaint(trace.steps, { slots: trace.changedSlots, bytes: trace.changedBytes }, systemCall.result);
    if (drift.steers || drift.escapes) return undefined;
    machine.passTime(MUCH_LATER);
    if (!staysStarved()) return undefined;

    const place = describeAddress(thread.process.modules, pc);
    const message = `Handlers starve ${thread.name} for ever at ${place}: the next signal is pending before each returns`;
    return { kind: 'livelock', message, thread: thread.id };
  });
}
