import type { Choice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import { Interference } from '../reductions/reduction';
import type { SearchPath } from './path';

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

/** The interferences that the bounds allow at this boundary. */
export function possibleAt(
  machine: Machine,
  { preemptionsLeft, timersLeft, spinning }: SearchPath,
  hasCompany: boolean,
): number {
  let possible = 0;
  for (const line of machine.openLines()) possible |= landingKind(machine, line);
  if (timersLeft > 0 || spinning) {
    machine.timers().forEach(({ sendsSignal }, index) => {
      if (sendsSignal) possible |= Interference.timer;
      else if (spinning && index === 0) possible |= Interference.timeout;
    });
  }
  const maySwitch = hasCompany && (preemptionsLeft > 0 || spinning || machine.steps === 0);
  return maySwitch && machine.otherRunnableThreads().length > 0 ? possible | Interference.preemption : possible;
}

/** Every way on, with the plain one last. Where the current thread can just carry on, only `wanted` ones interfere. */
export function optionsAt(machine: Machine, path: SearchPath, wanted: number): readonly Option[] {
  const { recipients, needsChoice } = machine;
  if (recipients) return recipients.map((thread) => ({ choice: { kind: 'route', thread } }));
  const isFree = needsChoice || path.spinning || machine.steps === 0;
  if (!isFree && wanted === 0) return JUST_CARRY_ON;

  const options: Option[] = [];
  for (const line of machine.openLines()) {
    if (isFree || wanted & landingKind(machine, line)) options.push({ choice: { kind: 'signal', line } });
  }
  const others = isFree || wanted & Interference.preemption ? machine.otherRunnableThreads() : [];
  const allWait = needsChoice && others.length === 0;
  machine.timers().forEach(({ name, sendsSignal }, index) => {
    const choice = { kind: 'timer', timer: name } as const;
    if (index === 0 && (allWait || path.spinning)) options.push({ choice });
    else if (sendsSignal && path.timersLeft > 0) options.push({ choice, cost: 'timer' });
  });

  const switchTo = (thread: number, cost?: 'preemption'): Option => ({ choice: { kind: 'switch', thread }, cost });
  if (isFree) {
    // A thread that yields may be run again at once, at the price of passing over the others.
    const mayStay = needsChoice && path.preemptionsLeft > 0 && machine.canRun(machine.current);
    if (mayStay) options.push(switchTo(machine.current.id, 'preemption'));
    for (const { id } of others) options.push(switchTo(id));
  } else if (machine.dueLine === undefined) {
    // A signal that is due is sent first, whichever thread runs, and there is a chance to switch just after it.
    for (const { id } of others) options.push(switchTo(id, 'preemption'));
  }
  if (!needsChoice) options.push(CARRY_ON);
  return options;
}

function landingKind(machine: Machine, line: number): number {
  const isHere = machine.threadOfLine(line) === machine.current.id || machine.scenario.signals[line].toProcess;
  return isHere ? Interference.landing : Interference.remoteLanding;
}
