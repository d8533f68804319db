import { BUILT_IN_EVENTS, type Scenario } from '../../scenario/scenario';
import { orElse } from '../evaluation/evaluate';
import type { Viewpoint } from '../evaluation/viewpoint';
import type { Row } from './row';
import { signalsIn } from './watches';

export function eventNames(scenario: Scenario): string[] {
  return [
    ...new Set([...BUILT_IN_EVENTS, ...(scenario.kernel.events ?? []), ...scenario.events.map(({ name }) => name)]),
  ];
}

/** One signal, for one thread: where it is now, what would be done about it, and what has happened to it so far. */
export function signalRow(view: Viewpoint, signal: number): Row {
  const { kernel, scenario } = view.machine;
  const name = scenario.signalNames.name(signal);
  const deferred = isDeferred(view, signal);
  const states = Object.entries({ deferred, pending: view.pending(signal), masked: view.blocked(signal) })
    .filter(([, holds]) => holds)
    .map(([state]) => state);
  const facts = kernel.view.signal(view.thread, signal);
  const action = facts.find((fact) => fact.name.toLowerCase() === 'action');
  const counts = eventNames(scenario)
    .map((event) => ({ name: event, value: String(view.count(event, signal)), path: `count(${event}, ${name})` }))
    .filter(({ value }) => value !== '0');
  const meaning = scenario.signalNames.all.find(({ number }) => number === signal)?.meaning;

  const summary = [
    states.join(', '),
    action && `action: ${action.value}`,
    `arrived ${times(view.count('arrived', signal))}`,
  ];
  return {
    name,
    path: name,
    type: 'signal',
    integer: BigInt(signal),
    value: `${name} (${signal}): ${summary.filter(Boolean).join('; ')}`,
    children: () => [
      ...(meaning ? [{ name: 'meaning', value: meaning }] : []),
      ...facts,
      { name: 'deferred', value: deferred ? 'yes' : 'no' },
      {
        name: 'counts',
        value: counts.map((count) => `${count.name} ${count.value}`).join(', ') || 'none',
        children: counts.length > 0 ? () => counts : undefined,
      },
    ],
  };
}

/** The `queue` watch knows best. Without one, a signal is deferred from its `deferred` event to its `handled`. */
function isDeferred(view: Viewpoint, signal: number): boolean {
  const queue = view.machine.scenario.watches.find(({ name }) => name === 'queue');
  const queued =
    queue &&
    orElse(
      () => signalsIn(view, queue),
      () => undefined,
    );
  if (queued) return queued.includes(signal);
  for (let log = view.machine.events; log; log = log.before) {
    const event = log.last;
    if (event.thread !== view.thread.id || (event.signal ?? signal) !== signal) continue;
    if (event.name === 'deferred' && event.signal === signal) return true;
    if (event.name === 'handled' || event.name === 'dropped') return false;
  }
  return false;
}

export function times(count: number): string {
  return count === 1 ? 'once' : `${count} times`;
}
