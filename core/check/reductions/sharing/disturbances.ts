import type { Thread } from '../../../kernels/kernel-host';
import type { Choice } from '../../../machine/choice';
import type { Machine } from '../../../machine/machine';
import { dependsOnThread, finalConditions } from '../../../scenario/survey';

/**
 * Finds the threads that a step stops in their tracks, as a signal from another thread does. What such a thread goes on
 * to do depends on the very instruction that it stood at, though none of its steps was visible.
 */
export class Disturbances {
  /** The other threads, as they stood before the step. */
  inUserCode: readonly Thread[] = [];
  private readonly endReadsRegisters: boolean;
  private wasDue: number | undefined;

  constructor(private readonly machine: Machine) {
    const { scenario } = machine;
    this.endReadsRegisters = finalConditions(scenario).some((condition) => dependsOnThread(scenario, condition));
  }

  beforeStep(): void {
    const { machine } = this;
    this.inUserCode = machine.liveThreads.filter(
      (thread) => thread !== machine.current && machine.activity(thread) === 'user',
    );
    this.wasDue = machine.dueSignal?.line;
  }

  /** The ids of those that the step has disturbed. */
  afterStep(choice: Choice | undefined): number[] {
    // Whether a window's own thread must be preempted anywhere is learnt from the effects of its landings.
    const exempt = choice?.kind === 'signal' && !choice.toProcess ? choice.thread : undefined;
    const disturbed = this.inUserCode.filter((thread) => {
      if (thread.id === exempt) return false;
      const activity = this.machine.activity(thread);
      return activity === 'exited' ? thread.id === 1 && this.endReadsRegisters : activity !== 'user';
    });
    const ids = disturbed.map(({ id }) => id);
    return choice?.kind === 'switch' && this.hasFallenDue() ? [choice.thread, ...ids] : ids;
  }

  /** Whether a `when` condition that another thread made true sends its signal to wherever the current one stood. */
  private hasFallenDue(): boolean {
    const { machine } = this;
    const due = machine.dueSignal;
    if (!due || due.line === this.wasDue) return false;
    return machine.scenario.signals[due.line].when.kind === 'condition' && due.thread === machine.current.id;
  }
}
