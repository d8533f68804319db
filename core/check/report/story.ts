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
  const isSplit = ({ name }: ReportEvent): boolean => name === 'split-access';
  const told = (event: ReportEvent): { step: number; text: string } => ({
    step: event.step,
    text: tellEvent(event, waits.has(event.step)),
  });
  const splits = events.filter(isSplit);
  const moments = [
    ...splits.map(told),
    ...preemptions.map(({ step, from, to, ...place }) => {
      const where = splits.some((event) => event.step === step) ? 'there' : `before ${placeText(place)}`;
      return { step, text: `${from} is preempted ${where}, and ${to} runs` };
    }),
    ...events.filter((event) => !isSplit(event)).map(told),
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
    case 'early-timeout':
      return `${thread}'s wait at ${place} times out${more}`;
    case 'split-access':
      return `${thread} is in the middle of the instruction at ${place}, which is not atomic${more}`;
    case 'spurious-wake':
      return `${thread}'s futex wait ends for no reason, to go on at ${place}`;
    case 'futile-yield':
      return `${thread} yields before ${place}, and from here on its yields let no other thread run`;
    case 'spurious-failure':
      return `${thread} loses its exclusive reservation before ${place}`;
    default:
      return `${thread} records ${event.name}${event.signal ? `(${signal})` : ''} at ${place}${more}`;
  }
}
