import { MONITOR_SLOT } from '../../../core/cpu/registers';
import { Machine } from '../../../core/machine/machine';
import { DEFAULT_LIMITS } from '../../../core/scenario/scenario';
import { hex } from '../../../core/support/architecture';

/* The definition of a check: every option at every boundary, one step at a time. It shares only the machine with the search. */

/** What a schedule can spend, the dearest first. */
const NOTHING_SPENT = { preemptions: 0, timers: 0 };

/**
 * Every way on from a boundary. One with no `choice` takes a step. `cost` names the bound that it counts against, which
 * `endsSpin` waives for a thread that is going round a loop and changing nothing, and `endsAllSpins` if all threads are.
 * One that is `onlyFree` cannot be paid for.
 */
function optionsAt(machine) {
  const { recipients, needsChoice, current } = machine;
  if (recipients) return recipients.map((thread) => ({ choice: { kind: 'route', thread } }));
  const others = machine.otherRunnableThreads();
  const options = needsChoice ? [] : [{}];
  const { stall } = { ...DEFAULT_LIMITS, ...machine.scenario.limits };
  for (const choice of machine.landings()) options.push({ choice });
  machine.timers().forEach(({ name }, index, timers) => {
    const isAwaited = index === 0 && needsChoice && !machine.canRun(current) && others.length === 0;
    const isTooFar = timers.slice(0, index + 1).some(({ isCaught, remaining }) => !isCaught && remaining > stall);
    const cost = isAwaited ? undefined : 'timers';
    options.push({ choice: { kind: 'timer', timer: name }, cost, endsAllSpins: index === 0, onlyFree: isTooFar });
  });
  for (const { id } of others) {
    const cost = needsChoice || machine.steps === 0 ? undefined : 'preemptions';
    options.push({ choice: { kind: 'switch', thread: id }, cost, endsSpin: true });
  }
  const rare = [];
  // A thread that yields may be run again at once, and an exclusive store may fail.
  if (machine.canRun(current) && (needsChoice || current.registers.get(MONITOR_SLOT)))
    rare.push({ kind: 'switch', thread: current.id });
  for (const { id } of machine.liveThreads.filter((thread) => machine.mayWake(thread)))
    rare.push({ kind: 'wake', thread: id });
  const partCount = needsChoice || others.length === 0 ? 0 : machine.partsAhead().length;
  for (let parts = 1; parts < partCount; parts++)
    for (const { id } of others) rare.push({ kind: 'split', thread: id, parts });
  if (!machine.dueSignal) for (const choice of rare) options.push({ choice, cost: 'preemptions' });
  return options;
}

export class TooManyStates extends Error {}

/** The machine's states, made as they are asked for. With no `table` they form a tree, and none is ever hashed. */
class States {
  count = 0;
  sent = new Set();

  constructor(machine, { table, mostStates, describeEnd }) {
    Object.assign(this, { machine, mostStates, describeEnd, table: table ? new Map() : undefined });
    this.first = this.present();
  }

  after(state, option) {
    if (option.target) return option.target;
    const { machine } = this;
    if (this.latest !== state) machine.restore(state.snapshot);
    if (option.choice) machine.choose(option.choice);
    else machine.step(1);
    if (state.options.every((other) => other === option || other.target)) state.snapshot.release();
    return (option.target = this.present());
  }

  /** Whether steps alone lead back to it. */
  spins(state) {
    const trail = new Set();
    let at = state;
    while (at && at.spins === undefined && !trail.has(at)) {
      trail.add(at);
      const step = at.options.find(({ choice }) => !choice);
      at = step && this.after(at, step);
    }
    let isOnLoop = false;
    for (const each of trail) each.spins = isOnLoop ||= each === at;
    return state.spins;
  }

  /** Whether every thread that can run spins, however they take turns. */
  allSpin(state) {
    const found = new Set([state]);
    for (const each of found) {
      if (!this.spins(each)) return false;
      for (const option of each.options) if (!option.choice || option.endsSpin) found.add(this.after(each, option));
    }
    return true;
  }

  present() {
    const { machine, table } = this;
    const { outcome } = machine;
    this.latest = undefined;
    for (const line of machine.sentLines()) this.sent.add(line);
    if (outcome?.kind === 'incomplete') throw new Error(outcome.reason);
    if (outcome)
      return { outcome, end: outcome.kind === 'finished' && this.describeEnd(machine), options: [], visits: new Map() };
    const key = table && `${machine.steps === 0} ${machine.hash().digest()}`;
    if (table?.has(key)) return table.get(key);
    if (++this.count > this.mostStates) throw new TooManyStates();
    const options = optionsAt(machine);
    for (const option of options) if (option.choice?.kind === 'signal') option.arrival = this.arrivalOf(option.choice);
    const ifEndless = () => (machine.endInCycle({ kind: 'livelock' }, true), machine.outcome.kind);
    const mayBeExcused = machine.processes[0].ending || machine.sentLines().length < machine.scenario.signals.length;
    const isExcused = mayBeExcused && !machine.hasOpenWindow && machine.aside(ifEndless) !== 'failed';
    this.latest = { options, isExcused, snapshot: machine.snapshot(), visits: new Map() };
    table?.set(key, this.latest);
    return this.latest;
  }

  arrivalOf({ line, thread }) {
    const { machine } = this;
    const { pc, blocked } = machine.placeOf(machine.thread(thread));
    return describeArrival({ line: machine.scenario.signals[line].span.start.line, pc: hex(pc), blocked });
  }
}

export function describeArrival({ line, pc, blocked }) {
  return `line ${line} at ${pc}${blocked ? ', blocked' : ''}`;
}

/** The visits from which one of `goals` can be reached, by the edges that `mayTake` allows. */
function leadingTo(goals, mayTake = () => true) {
  const found = new Set(goals);
  for (const visit of found) for (const edge of visit.edgesIn) if (mayTake(edge)) found.add(edge.from);
  return found;
}

/** Goes to every state, once for each amount that a schedule can have spent on the way there. */
function visitAll(states, limits) {
  const visits = [];
  let hasCycles = false;
  function visit(state, spent) {
    const key = Object.values(spent).join();
    if (state.visits.has(key)) return state.visits.get(key);
    const here = { state, spent, edgesIn: [], schedules: undefined };
    state.visits.set(key, here);
    visits.push(here);
    let schedules = state.outcome ? 1 : 0;
    for (const option of state.options) {
      const isWaived = () => (option.endsSpin && states.spins(state)) || (option.endsAllSpins && states.allSpin(state));
      const cost = option.cost && isWaived() ? undefined : option.cost;
      if (cost && (option.onlyFree || spent[cost] >= limits[cost])) continue;
      const next = visit(states.after(state, option), cost ? { ...spent, [cost]: spent[cost] + 1 } : spent);
      next.edgesIn.push({ from: here, cost, arrival: option.arrival });
      hasCycles ||= next.schedules === undefined;
      schedules += next.schedules ?? 1;
    }
    here.schedules = schedules;
    return here;
  }
  return { schedules: visit(states.first, NOTHING_SPENT).schedules, visits, hasCycles };
}

/**
 * What a check must find, and the size of the task. `describeEnd` words the last state of a run. Without a `table` of
 * states the scenario must have no cycles.
 */
export function enumerate(scenario, files, options) {
  const states = new States(new Machine(scenario, files, { compile: false }), options);
  const { visits, schedules, hasCycles } = visitAll(states, {
    ...NOTHING_SPENT,
    ...DEFAULT_LIMITS,
    ...scenario.limits,
  });

  const ended = visits.filter(({ state }) => state.outcome);
  // A livelock is a state from which only an option that costs something could lead to an end.
  const canEnd = leadingTo([...ended, ...visits.filter(({ state }) => state.isExcused)], ({ cost }) => !cost);
  const failures = visits.filter((visit) => visit.state.outcome?.kind === 'failed' || !canEnd.has(visit));
  const canFail = leadingTo(failures);

  const arrivals = {};
  for (const visit of visits) {
    for (const { arrival } of visit.edgesIn) if (arrival) arrivals[arrival] ||= canFail.has(visit);
  }
  const [cheapest] = failures
    .map(({ spent }) => spent)
    .sort((a, b) => a.preemptions - b.preemptions || a.timers - b.timers);
  const kinds = failures.map(({ state }) => state.outcome?.failure.kind ?? 'livelock');
  const ends = ended.filter(({ state }) => state.outcome.kind === 'finished').map(({ state }) => state.end);
  return {
    findings: {
      cheapestFailure: cheapest && { preemptions: cheapest.preemptions, timers: cheapest.timers },
      arrivals,
      ends: [...new Set(ends)].sort(),
    },
    triesEveryLine:
      states.sent.size === scenario.signals.length &&
      states.machine.coverage.tried.size === scenario.assertions.length + scenario.invariants.length,
    failureKinds: [...new Set(kinds)],
    schedules,
    hasCycles,
  };
}
