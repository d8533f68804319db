import type { ReportEvent, ReportPlace } from './report';
import { placeText, plural, signalText } from './wording';

/** A long story keeps its start and its end. */
const KEPT_AT_EACH_END = 8;

export interface Preemption extends ReportPlace {
  readonly step: number;
  readonly from: string;
  readonly to: string;
}

/** `waits` holds the steps at which a signal arrived for a blocked thread. */
export function tellStory(
  events: readonly ReportEvent[],
  preemptions: readonly Preemption[],
  waits: ReadonlySet<number>,
): string[] {
  const moments = [
    ...preemptions.map(({ step, from, to, ...place }) => ({
      step,
      text: `${from} is preempted before ${placeText(place)}, and ${to} runs`,
    })),
    ...events.map((event) => ({ step: event.step, text: tellEvent(event, waits.has(event.step)) })),
  ];
  const story = moments.sort((a, b) => a.step - b.step).map(({ text }) => text);
  const left = story.length - 2 * KEPT_AT_EACH_END;
  if (left > 1) story.splice(KEPT_AT_EACH_END, left, `… ${plural(left, 'more event')} …`);
  return story;
}

function tellEvent(event: ReportEvent, whileWaiting: boolean): string {
  const { thread, detail } = event;
  const signal = event.signal === undefined ? 'a signal' : signalText(event.signal, event.signalNumber);
  const place = placeText(event);
  const more = detail ? `: ${detail}` : '';
  switch (event.name) {
    case 'arrived':
      return `${signal} lands on ${thread} ${whileWaiting ? 'while it waits, to go on at' : 'before'} ${place}${more}`;
    case 'masked':
      return `${signal} stays pending${more}`;
    case 'merged':
      return `${signal} joins one that is already pending${more}`;
    case 'dropped':
      return `${signal} is discarded${more}`;
    case 'delivered':
      return `${thread} takes ${signal}, at ${place}${more}`;
    case 'returned':
      return `${thread} returns from the handler, to ${place}${more}`;
    case 'interrupted':
      return `${thread}'s call is interrupted${more}`;
    case 'deferred':
      return `${thread} puts ${signal} off${more}`;
    case 'handled':
      return `${thread} handles ${signal}${more}`;
    case 'deferred_fault':
      return `${thread} touches its fault page at ${place}`;
    case 'fault':
      return `${thread} faults at ${place}${more}`;
    default:
      return `${thread} records ${event.name}${event.signal ? `(${signal})` : ''} at ${place}${more}`;
  }
}
