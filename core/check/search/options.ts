import type { Choice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import type { Trail } from './trail';

/** One way on from a state. Without a choice, the current thread carries on. */
export interface Option {
  readonly choice?: Choice;
  readonly cost?: 'preemption' | 'timer';
}

const CARRY_ON: Option = {};
const JUST_CARRY_ON: readonly Option[] = [CARRY_ON];

/** Whether it sets a run apart from the plain ones: those with no signal, preemption or early timer. */
export function departs({ choice, cost }: Option): boolean {
  return cost !== undefined || choice?.kind === 'signal';
}

/** Whether every boundary offers a choice, whatever the current thread does. */
export function branchesEverywhere(machine: Machine, trail: Trail): boolean {
  const { lines } = machine.referee;
  const isHere = (line: number): boolean =>
    lines.threadOf(line) === machine.current.id || machine.scenario.signals[line].toProcess;
  return (
    machine.openLines().some(isHere) ||
    ((trail.timersLeft > 0 || trail.spinning) && machine.timers().some(({ sendsSignal }) => sendsSignal))
  );
}

/**
 * Every way on, with the plain one last. `noticed` says that the last step could matter to another thread: between two
 * such steps, one place to switch or to signal another thread is as good as any other.
 */
export function optionsAt(machine: Machine, trail: Trail, noticed: boolean): readonly Option[] {
  const { recipients, needsChoice } = machine;
  if (recipients) return recipients.map((thread) => ({ choice: { kind: 'route', thread } }));
  if (!noticed && !needsChoice && !trail.spinning && !branchesEverywhere(machine, trail)) return JUST_CARRY_ON;

  const options: Option[] = machine.openLines().map((line) => ({ choice: { kind: 'signal', line } }));
  const others = machine.otherRunnableThreads();
  const allWait = needsChoice && others.length === 0;
  machine.timers().forEach(({ name, sendsSignal }, index) => {
    const choice = { kind: 'timer', timer: name } as const;
    if (index === 0 && (allWait || trail.spinning)) options.push({ choice });
    else if (sendsSignal && trail.timersLeft > 0) options.push({ choice, cost: 'timer' });
  });

  const switchTo = (thread: number, cost?: 'preemption'): Option => ({ choice: { kind: 'switch', thread }, cost });
  if (needsChoice || trail.spinning || machine.steps === 0) {
    // A thread that yields may be run again at once, at the price of passing over the others.
    const mayStay = needsChoice && trail.preemptionsLeft > 0 && machine.canRun(machine.current);
    if (mayStay) options.push(switchTo(machine.current.id, 'preemption'));
    for (const { id } of others) options.push(switchTo(id));
  } else if (noticed && trail.preemptionsLeft > 0 && machine.referee.lines.firstIn('due') === undefined) {
    // A signal that is due is sent first, whichever thread runs, and there is a chance to switch just after it.
    for (const { id } of others) options.push(switchTo(id, 'preemption'));
  }
  if (!needsChoice) options.push(CARRY_ON);
  return options;
}
