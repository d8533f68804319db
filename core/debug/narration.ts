import { judgeRun } from '../check/judge-run';
import { plural } from '../check/report/wording';
import { describeAddress } from '../image/modules';
import type { Machine } from '../machine/machine';
import type { Outcome } from '../machine/outcome';
import { describeEnding } from '../monitors/bad-ending';
import type { MachineEvent } from '../monitors/monitor';
import { Viewpoint } from './evaluation/viewpoint';
import { staysInKernel } from './handlers';
import { watchRow } from './views/watches';

/** The watches that say where a protocol stands. */
const TELLING_WATCHES = ['refcount', 'queue'];

const VERBS_WITHOUT_HANDLER = new Map([
  ['delivered', 'takes'],
  ['handled', 'acts on'],
  ['returned', 'goes on after'],
]);

/** Such as `arrived SIGUSR1`. */
export function eventTitle({ scenario }: Machine, { name, signal }: MachineEvent): string {
  return signal === undefined ? name : `${name} ${scenario.signalNames.name(signal)}`;
}

export function eventPlace(machine: Machine, { thread, pc }: MachineEvent): string {
  return describeAddress(machine.threads[thread - 1].process.modules, pc);
}

/** What happened, for a machine that stands just after the event. */
export function tellEvent(machine: Machine, event: MachineEvent): string {
  const thread = machine.threads[event.thread - 1];
  const view = new Viewpoint(machine, thread);
  const values = machine.scenario.watches
    .filter(({ name }) => TELLING_WATCHES.includes(name))
    .map((watch) => watchRow(view, watch))
    .filter(({ integer }) => integer !== undefined)
    .map(({ name, value }) => `${name} is ${value}`);
  const detail = event.detail ? `: ${event.detail}` : '';
  return `${whatHappened(machine, event, thread.name)}${detail}.${values.length > 0 ? ` Now ${values.join(' and ')}.` : ''}`;
}

function whatHappened(machine: Machine, event: MachineEvent, thread: string): string {
  const signal = event.signal === undefined ? undefined : machine.scenario.signalNames.name(event.signal);
  const place = eventPlace(machine, event);
  const ofSignal = signal ? ` of ${signal}` : '';
  const verb = staysInKernel(machine, event) ? VERBS_WITHOUT_HANDLER.get(event.name) : undefined;
  if (verb) return `Thread ${thread} ${verb} ${signal}`;
  switch (event.name) {
    case 'arrived':
      return `${signal} arrived for thread ${thread} at ${place}`;
    case 'deferred':
      return `Thread ${thread} deferred ${signal ?? 'a signal'}, to handle it later`;
    case 'deferred_fault':
      return `Thread ${thread} touched its fault page at ${place}, which gives the protocol its turn to run what it deferred`;
    case 'delivered':
      return `The kernel entered the handler${ofSignal} in thread ${thread}`;
    case 'handled':
      return `The application's handler${ofSignal} starts in thread ${thread} at ${place}`;
    case 'returned':
      return `The handler${ofSignal} returned to the kernel in thread ${thread}`;
    default:
      return `The instruction at ${place} faulted${signal ? ` with ${signal}` : ''} in thread ${thread}`;
  }
}

export function tellOutcome({ scenario }: Machine, outcome: Outcome): string {
  if (outcome.kind === 'failed') return `${outcome.failure.kind}: ${outcome.failure.message}`;
  if (outcome.kind !== 'finished') return outcome.reason;
  const { ending, waits } = outcome;
  const rest = ending && waits.length > 0 ? ', and left another behind' : '';
  return `The process ${describeEnding(scenario, ending?.kind === 'killed' ? { ...ending, detail: undefined } : ending)}${rest}`;
}

/** The closing line of a run. It speaks of this one schedule alone. */
export function tellVerdict(machine: Machine, outcome: Outcome): string {
  const cutShort = 'reason' in outcome ? outcome.reason : undefined;
  const { verdict, reason } = judgeRun(machine, cutShort);
  const remark = outcome.kind === 'failed' && verdict === 'pass' ? 'That is the failure expected' : reason;
  const parts = [`${verdict} after ${plural(machine.steps, 'step')}`, tellOutcome(machine, outcome)];
  return (remark && !cutShort ? [...parts, remark] : parts).join('. ');
}
