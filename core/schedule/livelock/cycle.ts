import { describeAddress } from '../../image/modules';
import type { Machine } from '../../machine/machine';
import type { Failure } from '../../monitors/monitor';
import { Hasher } from '../../support/hasher';
import { countersOf, countingLoops, type WaitLoop } from './wait-loop';

/** The start of a lap that a schedule claims to repeat for ever. */
export interface Cycle {
  readonly step: number;
  /** The loops whose counters are no part of `state`. */
  readonly loops: readonly WaitLoop[];
  readonly state: string;
  /** The threads that could have run all through the lap so far, and have not. */
  readonly starved: readonly number[];
  /** At some point of it, no thread could run. */
  readonly isWaiting: boolean;
}

export function beginCycle(machine: Machine): Cycle {
  const starved = machine.otherRunnableThreads().map(({ id }) => id);
  const loops = countingLoops(machine);
  return { step: machine.steps, loops, state: stateOf(machine, loops), starved, isWaiting: false };
}

export function followCycle(cycle: Cycle, machine: Machine): Cycle {
  const waiting = machine.otherRunnableThreads();
  const starved = cycle.starved.filter((id) => waiting.some((thread) => thread.id === id));
  return { ...cycle, starved, isWaiting: cycle.isWaiting || machine.allWait };
}

/** Why the lap that ends here is no livelock, if it is none. */
export function flawIn(cycle: Cycle | undefined, machine: Machine): string | undefined {
  if (!cycle || cycle.step === machine.steps) return 'no cycle has begun';
  if (cycle.state !== stateOf(machine, cycle.loops)) return 'the run no longer repeats its state';
  if (cycle.starved.length > 0) return `${machine.thread(cycle.starved[0]).name} could run, and is starved`;
  return machine.hasOpenWindow ? 'a signal can still come' : undefined;
}

export function livelockFailure(steps: number, counts: boolean, machine: Machine): Failure {
  const places = machine.liveThreads.map((thread) => {
    const { pc, blocked } = machine.placeOf(thread);
    return `${thread.name} ${blocked ? 'waits' : 'spins'} at ${describeAddress(thread.process.modules, pc)}`;
  });
  const lap = steps === 1 ? 'step' : `${steps} steps`;
  const message = `The run repeats the same ${lap} for ever${counts ? ', and only counts them' : ''}: ${places.join('; ')}`;
  return { kind: 'livelock', message, thread: machine.current.id };
}

function stateOf(machine: Machine, loops: readonly WaitLoop[]): string {
  return machine.hash(new Hasher(), countersOf(machine, loops)).key();
}
