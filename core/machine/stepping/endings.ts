import type { Failure } from '../../monitors/monitor';
import type { SignalLines } from '../signals/signal-lines';
import type { World } from '../state/world';
import { lineagesOf, waitOf } from '../waits';

/** Decides how a run ends. The first outcome stands. */
export class Endings {
  /** Whether waiting for ever in these ways is a deadlock. Only a search of the other schedules can tell. */
  isDeadlock: (waits: readonly string[]) => boolean = () => false;

  constructor(
    private readonly world: World,
    private readonly lines: SignalLines,
  ) {}

  fail(failure: Failure): void {
    const missed = this.lines.missedLine(true);
    if (missed !== undefined) this.lines.drop(missed);
    this.world.standing.outcome ??= { kind: 'failed', failure, ending: this.world.process(1).ending };
  }

  /** Every thread has ended, or waits as it may. */
  finish(waits: readonly string[] = []): void {
    const { standing, monitors } = this.world;
    const { ending } = this.world.process(1);
    const missed = this.lines.missedLine(false);
    if (missed !== undefined) this.lines.drop(missed);
    for (const monitor of monitors.on.runEnded) if (!standing.outcome) monitor.runEnded(ending);
    standing.outcome ??= { kind: 'finished', ending, waits };
  }

  /** The live threads will never end. That fails, unless they were left behind or the scenario allows it. */
  neverEnd(failure: Failure, isWaiting: boolean): void {
    const { world } = this;
    const { live } = world.tasks;
    const isLeftBehind = world.process(1).ending !== undefined;
    const idle = isWaiting && !isLeftBehind && world.scenario.allowances.find(({ kind }) => kind === 'idle');
    if (!isLeftBehind && !idle) return this.fail(failure);
    const lineages = lineagesOf(world.threads);
    const waits = live.map((thread) =>
      isLeftBehind ? lineages.get(thread.process)! : failure.kind === 'deadlock' ? waitOf(thread) : 'a loop',
    );
    if (this.isDeadlock(waits)) return this.fail(failure);
    if (idle) world.noteAllowed(idle);
    this.finish(waits);
  }
}
