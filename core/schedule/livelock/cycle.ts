import { describeAddress } from '../../image/modules';
import type { Machine } from '../../machine/machine';
import type { Failure } from '../../monitors/monitor';

/** The start of a lap that a schedule claims to repeat for ever. */
export interface Cycle {
  readonly step: number;
  readonly state: string;
  /** The threads that could have run all through the lap so far, and have not. */
  readonly starved: readonly number[];
}

export function beginCycle(machine: Machine): Cycle {
  const starved = machine.otherRunnableThreads().map(({ id }) => id);
  return { step: machine.steps, state: machine.hash().key(), starved };
}

export function followCycle(cycle: Cycle, machine: Machine): Cycle {
  if (cycle.starved.length === 0) return cycle;
  const waiting = machine.otherRunnableThreads();
  return { ...cycle, starved: cycle.starved.filter((id) => waiting.some((thread) => thread.id === id)) };
}

/** Why the lap that ends here is no livelock, if it is none. */
export function flawIn(cycle: Cycle | undefined, machine: Machine): string | undefined {
  if (!cycle || cycle.step === machine.steps) return 'no cycle has begun';
  if (cycle.state !== machine.hash().key()) return 'the run no longer repeats its state';
  if (cycle.starved.length > 0) return `${machine.thread(cycle.starved[0]).name} could run, and is starved`;
  return machine.openLines().length > 0 ? 'a signal can still come' : undefined;
}

export function livelockFailure(cycle: Cycle, machine: Machine): Failure {
  const places = machine.threads
    .filter(({ exited }) => !exited)
    .map((thread) => {
      const { pc, blocked } = machine.placeOf(thread);
      return `${thread.name} ${blocked ? 'waits' : 'spins'} at ${describeAddress(thread.process.modules, pc)}`;
    });
  const steps = machine.steps - cycle.step;
  const lap = steps === 1 ? 'step' : `${steps} steps`;
  const message = `The run repeats the same ${lap} for ever: ${places.join('; ')}`;
  return { kind: 'livelock', message, thread: machine.current.id };
}
