import { MONITOR_SLOT } from '../../cpu/registers';
import type { Timer } from '../../kernels/kernel';
import type { Thread } from '../../kernels/kernel-host';
import type { Choice, SignalChoice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import type { Limits, Scenario } from '../../scenario/scenario';
import { append, type Log } from '../../support/log';
import { Interference } from '../reductions/reduction';
import type { SearchPath } from './path';
import type { YieldingWaits } from './yielding-waits';

/** One way on from a state. Without a choice, the current thread carries on. */
export interface SearchOption {
  readonly choice?: Choice;
  readonly cost?: 'preemption' | 'timer';
}

/** All that decides the options at a boundary. */
export interface OptionScope {
  readonly machine: Machine;
  readonly path: SearchPath;
  readonly limits: Limits;
  /** As in a `PassRequest`. */
  readonly plainly: boolean;
  readonly yieldingWaits: YieldingWaits;
}

const CARRY_ON: SearchOption = {};
const JUST_CARRY_ON: readonly SearchOption[] = [CARRY_ON];
const NO_TIMERS: readonly Timer[] = [];

/** Whether it sets a run apart from the plain ones: those with no signal, preemption or early timer. */
export function departs({ choice, cost }: SearchOption): boolean {
  return cost !== undefined || choice?.kind === 'signal';
}

/** The interferences that the bounds allow at this boundary. */
export function possibleAt(scope: OptionScope): number {
  const { machine, path } = scope;
  const { preemptionsLeft, timersLeft, spinning, retry } = path;
  const maySwitch = spinning || retry === 'switches' || machine.steps === 0;
  let possible = maySwitch && machine.otherRunnableThreads().length > 0 ? Interference.preemption : 0;
  if (retry === 'deadline') for (const timer of machine.timers().slice(0, 1)) possible |= timerKind(timer);
  if (retry) return possible;
  for (const landing of machine.landings()) possible |= landingKind(machine, landing);
  if (timersLeft > 0) for (const timer of earlyTimers(scope)) possible |= timerKind(timer);
  return preemptionsLeft > 0 ? possible | preemptionKinds(machine) : possible;
}

/** The interferences that would each cost a preemption. */
export function preemptionKinds(machine: Machine): number {
  let kinds = machine.instructionSet.afterExclusiveLoads ? Interference.spuriousFailure : 0;
  for (const thread of machine.liveThreads) {
    if (thread !== machine.current && machine.canRun(thread)) kinds |= Interference.preemption | Interference.split;
    else if (machine.mayWake(thread)) kinds |= Interference.spuriousWake;
  }
  return kinds;
}

/** Scenarios of the kernels other than Linux use short sleeps to put their threads in order. */
export function sleepsEndEarly({ kernel, limits }: Scenario): boolean {
  return kernel.runsPrograms || limits.stall !== undefined;
}

/** Deadlines pass in order, so one that may not pass early holds back all that come after it. */
export function earlyTimers({ machine, path, limits }: OptionScope): readonly Timer[] {
  const timers = machine.timers();
  if (timers.length === 0) return NO_TIMERS;
  const patience = sleepsEndEarly(machine.scenario)
    ? limits.stall - path.stalls.reduce((most, stall) => Math.max(most, stall), 0)
    : -1;
  const tooFar = timers.findIndex(({ isCaught, remaining }) => !isCaught && remaining > patience);
  return tooFar < 0 ? timers : timers.slice(0, tooFar);
}

/** Every way on, with the plain one last. Where the current thread can just carry on, only `wanted` ones interfere. */
export function optionsAt(scope: OptionScope, wantedHere: number): readonly SearchOption[] {
  const { machine, path, limits } = scope;
  const { recipients, needsChoice, current } = machine;
  if (recipients) return recipients.map((thread) => ({ choice: { kind: 'route', thread } }));
  const switchTo = (thread: number, cost?: 'preemption'): SearchOption => ({
    choice: { kind: 'switch', thread },
    cost,
  });
  const overdue = path.stalls.findIndex(
    (stall, id) => stall > limits.stall && id !== current.id && machine.canRun(machine.thread(id)),
  );
  if (overdue > 0) return [switchTo(overdue)];
  const isFree = needsChoice || path.spinning || machine.steps === 0;
  if (!isFree && wantedHere === 0) return JUST_CARRY_ON;

  const wanted = isFree ? ~0 : wantedHere;
  const maySpend = !path.retry;
  const options: SearchOption[] = [];
  for (const choice of maySpend ? machine.landings() : [])
    if (wanted & landingKind(machine, choice)) options.push({ choice });

  const first = machine.allWait || path.retry === 'deadline' ? machine.timers().at(0) : undefined;
  if (first) options.push({ choice: { kind: 'timer', timer: first.name } });
  for (const timer of maySpend && path.timersLeft > 0 ? earlyTimers(scope) : NO_TIMERS) {
    if (timer !== first && wanted & timerKind(timer))
      options.push({ choice: { kind: 'timer', timer: timer.name }, cost: 'timer' });
  }

  const others = wanted & (Interference.preemption | Interference.split) ? machine.otherRunnableThreads() : [];
  // A signal that is due is sent first, whichever thread runs, and there is a chance to switch just after it.
  const mayPreempt = maySpend && path.preemptionsLeft > 0 && !machine.dueSignal;
  // A thread that yields may be run again at once, at the price of passing over the others.
  const isArmed = (wanted & Interference.spuriousFailure) !== 0 && current.registers.get(MONITOR_SLOT) !== 0n;
  if (mayPreempt && (needsChoice || isArmed) && machine.canRun(current))
    options.push(switchTo(current.id, 'preemption'));
  if (mayPreempt && needsChoice && machine.canRun(current) && scope.yieldingWaits.givesUp()) {
    options.push({ choice: { kind: 'stay' }, cost: 'preemption' });
  }
  if (isFree || path.retry === 'switches') for (const { id } of others) options.push(switchTo(id));
  else if (mayPreempt && wanted & Interference.preemption)
    for (const { id } of others) options.push(switchTo(id, 'preemption'));
  if (mayPreempt && !scope.plainly)
    options.push(...rarePreemptions(machine, others, isFree ? wantedHere | Interference.spuriousWake : wanted));
  if (!needsChoice) options.push(CARRY_ON);
  return options;
}

function rarePreemptions(machine: Machine, others: readonly Thread[], wanted: number): SearchOption[] {
  const choices: Choice[] = [];
  const partCount =
    wanted & Interference.split && others.length > 0 && !machine.needsChoice ? machine.partsAhead().length : 0;
  for (let parts = 1; parts < partCount; parts++)
    for (const { id } of others) choices.push({ kind: 'split', thread: id, parts });
  for (const thread of wanted & Interference.spuriousWake ? machine.liveThreads : []) {
    if (machine.mayWake(thread)) choices.push({ kind: 'wake', thread: thread.id });
  }
  return choices.map((choice) => ({ choice, cost: 'preemption' }));
}

function timerKind({ sendsSignal }: Timer): number {
  return sendsSignal ? Interference.timer : Interference.timeout;
}

function landingKind(machine: Machine, { thread, toProcess }: SignalChoice): number {
  if (thread === machine.current.id || toProcess) return Interference.landing;
  return machine.activity(machine.thread(thread)) === 'user'
    ? Interference.landingOnPreempted
    : Interference.remoteLanding;
}

/** The path that takes this option from where the scope stands. */
export function pathAfter(
  { machine, path }: OptionScope,
  option: SearchOption & { readonly choice: Choice },
  rank: Log<number>,
): SearchPath {
  const { choice, cost } = option;
  const { steps: step } = machine;
  // A retry lasts through the choices that belong to its cycle.
  const isOfCycle = machine.needsChoice || path.spinning;
  const keepsRetry = path.retry === 'deadline' ? choice.kind !== 'timer' : isOfCycle;
  return {
    ...path,
    preemptionsLeft: path.preemptionsLeft - Number(cost === 'preemption'),
    timersLeft: path.timersLeft - Number(cost === 'timer'),
    spinning: false,
    retry: keepsRetry ? path.retry : undefined,
    decisions: append(path.decisions, { step, decision: choice }),
    rank,
    since: step,
    departure: path.departure ?? (departs(option) ? step : undefined),
  };
}
