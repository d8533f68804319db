import type { Arrow, TimelineEvent } from './timeline';

/** Signals that a kernel delivered and that nothing was then seen to handle are forgotten past this many. */
const MOST_DELIVERED = 256;

/** A signal that is on its way. */
interface Journey {
  lane: number;
  /** The event that the next arrow starts from. */
  last: number;
  delivery?: number;
}

/**
 * Follows each signal from its arrival, through wherever it is put off, to its end: the application's handler where a
 * `handled` event shows it, and else the kernel's delivery. Signals of one number are alike, so which is which is a
 * guess: a kernel takes the oldest, and a protocol the newest.
 */
export function arrowsOf(events: readonly TimelineEvent[]): Arrow[] {
  const arrows: Arrow[] = [];
  const bySignal = new Map<string | undefined, { pending: Journey[]; delivered: Journey[] }>();
  let latestSignal: string | undefined;

  const extend = (journey: Journey | undefined, to: number): void => {
    if (!journey) return;
    arrows.push({ from: journey.last, to });
    Object.assign(journey, { last: to, lane: events[to].lane, delivery: undefined });
  };
  const abandon = (journey: Journey): void => {
    if (journey.delivery !== undefined) extend(journey, journey.delivery);
  };

  events.forEach(({ name, lane, step, signal = latestSignal }, index) => {
    if (!bySignal.has(signal)) bySignal.set(signal, { pending: [], delivered: [] });
    const { pending, delivered } = bySignal.get(signal)!;
    const isHere = (journey: Journey): boolean => journey.lane === lane;
    const takeOldest = (): Journey | undefined => pending.splice(Math.max(0, pending.findIndex(isHere)), 1).at(0);
    const takeDelivered = (): Journey | undefined => {
      const at = delivered.findLastIndex(isHere);
      return at < 0 ? takeOldest() : delivered.splice(at, 1)[0];
    };
    const newest = pending.at(-1);

    if (name === 'arrived') {
      pending.push({ lane, last: index });
      latestSignal = signal;
    } else if (name === 'masked') {
      extend(newest, index);
    } else if (name === 'merged' || name === 'dropped') {
      extend(newest && events[newest.last].step === step ? pending.pop() : takeOldest(), index);
    } else if (name === 'delivered') {
      const journey = takeOldest();
      if (journey) delivered.push({ last: journey.last, lane, delivery: index });
      if (journey) latestSignal = signal;
    } else if (name === 'deferred' || name === 'handled') {
      const journey = takeDelivered();
      extend(journey, index);
      if (journey && name === 'deferred') delivered.push(journey);
    }
    if (delivered.length > MOST_DELIVERED) abandon(delivered.shift()!);
  });
  for (const { delivered } of bySignal.values()) delivered.forEach(abandon);
  return arrows;
}
