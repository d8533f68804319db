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
    const isFree = (stall: number, id: number): boolean =>
      stall > 0 && ((id === machine.current.id && !choice) || !machine.canRun(machine.thread(id)));
    if (stalled.length === 0 && !path.stalls.some(isFree)) return;
    const stalls = Array.from({ length: machine.threads.length + 1 }, (_, id) => path.stalls[id] ?? 0);
    for (const { id } of stalled) stalls[id] += elapsed;
    const rest = stalls.map((stall, id) => (isFree(stall, id) ? 0 : stall));
    scope.path = { ...path, stalls: rest.some(Boolean) ? rest : [] };
  }
}
