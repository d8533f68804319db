import type { Thread } from '../../kernels/kernel-host';
import type { Choice } from '../../machine/choice';
import type { Monitor } from '../../monitors/monitor';
import type { OptionScope } from './options';
import type { SearchPath } from './path';

/** Keeps count, for `limit stall`, of how long each thread that could run has been kept from it. */
export class StallWatch implements Monitor {
  private elapsed = 0;
  /** Those that could run before an early deadline woke any. */
  private stalled: readonly Thread[] | undefined;

  constructor(private readonly scope: OptionScope & { path: SearchPath }) {}

  time(nanoseconds: bigint): void {
    this.elapsed += Number(nanoseconds);
    const { machine } = this.scope;
    this.stalled ??= machine.otherRunnableThreads();
  }

  /** For time that the clock does not show. */
  charge(nanoseconds: number): void {
    this.time(BigInt(nanoseconds));
  }

  beforeStep(choice: Choice | undefined): void {
    const { machine, path, limits } = this.scope;
    this.elapsed = 0;
    this.stalled = undefined;
    if (choice?.kind !== 'timer') return;
    // Nobody is kept waiting by a deadline that all wait for. A caught timer stands for one that was set to come sooner.
    const { remaining } = machine.timers().find(({ name }) => name === choice.timer)!;
    const isStall = path.retry !== 'deadline' && remaining <= limits.stall;
    this.stalled = isStall ? machine.liveThreads.filter((thread) => machine.canRun(thread)) : [];
  }

  afterStep(choice: Choice | undefined): void {
    const { scope, elapsed, stalled = [] } = this;
    const { machine, path } = scope;
    if (stalled.length === 0 && path.stalls.length === 0) return;
    const stalls = Array.from({ length: machine.threads.length + 1 }, (_, id) => path.stalls[id] ?? 0);
    for (const { id } of stalled) stalls[id] += elapsed;
    stalls.forEach((stall, id) => {
      const hasRun = id === machine.current.id && !choice;
      if (stall > 0 && (hasRun || !machine.canRun(machine.thread(id)))) stalls[id] = 0;
    });
    scope.path = { ...path, stalls: stalls.some(Boolean) ? stalls : [] };
  }
}
