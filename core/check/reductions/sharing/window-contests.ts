import { cached } from '../../../image/lazy';
import { EVERYTHING, type KernelKey, type Thread } from '../../../kernels/kernel-host';
import type { Choice } from '../../../machine/choice';
import type { Machine } from '../../../machine/machine';
import type { ReductionHost } from '../reduction';
import { threadSet } from './footprint';

type KeyUses = Map<KernelKey, boolean>;

/** By thread id, the kernel's objects that were used, each with whether it was written. */
export interface WindowFootprint {
  /** By a signal for that thread while it was in user code. */
  readonly landings: Map<number, KeyUses>;
  /** By other threads while that one stood preempted with a window open. */
  readonly rivals: Map<number, KeyUses>;
  /** The threads whose run has ended while they stood so. */
  cutOff: number;
}

export function emptyWindowFootprint(): WindowFootprint {
  return { landings: new Map(), rivals: new Map(), cutOff: 0 };
}

export function mergeWindowFootprints(one: WindowFootprint, other: WindowFootprint): WindowFootprint {
  const merged = { ...emptyWindowFootprint(), cutOff: one.cutOff | other.cutOff };
  for (const role of ['landings', 'rivals'] as const) {
    for (const [thread, uses] of [...one[role], ...other[role]]) {
      for (const [key, write] of uses) note(merged[role], thread, key, write);
    }
  }
  return merged;
}

/** The threads for which it matters when a signal is sent, and not just where they stand as it is. */
export function contestedIn({ landings, rivals }: WindowFootprint): number {
  let contested = 0;
  for (const [thread, uses] of landings) {
    for (const [key, write] of uses) {
      const rivalWrites = rivals.get(thread)?.get(key);
      if (key === EVERYTHING || rivalWrites || (write && rivalWrites === false)) contested |= threadSet(thread);
    }
  }
  return contested;
}

/**
 * A signal for a preempted thread can as well be sent when that thread runs again, unless another thread's steps in
 * between use what the sending does, or end the run. This records which do.
 */
export class WindowRecorder {
  readonly footprint = emptyWindowFootprint();
  private preempted: readonly number[] = [];
  private landingOn: number | undefined;
  private isRival = true;

  constructor(private readonly host: ReductionHost) {}

  beforeStep(choice: Choice | undefined, inUserCode: readonly Thread[]): void {
    const { machine, mapsLandings } = this.host;
    const inWindows = inUserCode.length > 0 ? threadsInWindows(machine) : 0;
    this.preempted = inWindows ? inUserCode.flatMap(({ id }) => (inWindows & threadSet(id) ? [id] : [])) : [];
    // A signal for the process disturbs whichever thread takes it. Where the others stand matters only to the map.
    const isLanding = choice?.kind === 'signal' && (!choice.toProcess || mapsLandings);
    this.landingOn =
      isLanding && machine.activity(machine.thread(choice.thread)) === 'user' ? choice.thread : undefined;
    // A line is sent once, so its own landings are no rivals of each other.
    this.isRival = choice?.kind !== 'signal' || machine.openLines().length > 1;
  }

  kernelAccess(key: KernelKey, write: boolean): void {
    const { landings, rivals } = this.footprint;
    if (this.landingOn !== undefined) note(landings, this.landingOn, key, write);
    if (this.isRival) for (const thread of this.preempted) note(rivals, thread, key, write);
  }

  afterStep(): void {
    const { machine } = this.host;
    for (const id of this.preempted)
      if (machine.outcome || machine.thread(id).exited) this.footprint.cutOff |= threadSet(id);
    this.preempted = [];
    this.landingOn = undefined;
  }
}

export function threadsInWindows(machine: Machine): number {
  let set = 0;
  for (let line = 0; line < machine.scenario.signals.length; line++) {
    for (const id of machine.threadsInWindow(line)) set |= threadSet(id);
  }
  return set;
}

function note(table: Map<number, KeyUses>, thread: number, key: KernelKey, write: boolean): void {
  const uses = cached(table, thread, (): KeyUses => new Map());
  uses.set(key, write || !!uses.get(key));
}
