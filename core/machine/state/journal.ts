import type { GuestOutput, MachineEvent } from '../../monitors/monitor';
import { append, type Log } from '../../support/log';
import { MOST_EVENTS_KEPT, MOST_OUTPUT_KEPT } from '../limits';

/** What keeping one write costs besides its bytes. */
const OUTPUT_OVERHEAD = 128;

export interface JournalSnapshot {
  readonly events: Log<MachineEvent> | undefined;
  readonly output: Log<GuestOutput> | undefined;
  readonly outputSize: number;
  readonly counts: Counts;
}

type Counts = ReadonlyMap<string, number>;

/** What has happened so far. The past does not steer the future, so only the counts that a scenario reads are hashed. */
export class Journal {
  events: Log<MachineEvent> | undefined;
  output: Log<GuestOutput> | undefined;
  /** Off where nobody will read them. They are counted all the same. */
  keepsEvents = true;
  keepsOutput = true;
  private outputSize = 0;
  /** Goes up with every event, and is not restored: it only tells whether one has happened since. */
  ticks = 0;
  private counts = new Map<string, number>();
  private countsAreShared = false;

  get truncated(): boolean {
    return this.events?.length === MOST_EVENTS_KEPT || this.outputSize > MOST_OUTPUT_KEPT;
  }

  addEvent(event: MachineEvent): void {
    if (this.keepsEvents && this.events?.length !== MOST_EVENTS_KEPT) this.events = append(this.events, event);
    this.ticks++;
    if (this.countsAreShared) this.counts = new Map(this.counts);
    this.countsAreShared = false;
    this.counts.set(event.name, this.count(event.name) + 1);
    if (event.signal !== undefined) {
      this.counts.set(countKey(event.name, event.signal), this.count(event.name, event.signal) + 1);
    }
  }

  addOutput(output: GuestOutput): void {
    if (!this.keepsOutput) return;
    this.outputSize += output.bytes.length + OUTPUT_OVERHEAD;
    if (this.outputSize <= MOST_OUTPUT_KEPT) this.output = append(this.output, output);
  }

  count(name: string, signal?: number): number {
    return this.counts.get(signal === undefined ? name : countKey(name, signal)) ?? 0;
  }

  /** The counts of one event, in all and by signal, in a fixed order. */
  countsOf(name: string): [string, number][] {
    return [...this.counts].filter(([key]) => key === name || key.startsWith(`${name} `)).sort();
  }

  snapshot(): JournalSnapshot {
    this.countsAreShared = true;
    return { events: this.events, output: this.output, outputSize: this.outputSize, counts: this.counts };
  }

  restore(snapshot: JournalSnapshot): void {
    this.events = snapshot.events;
    this.output = snapshot.output;
    this.outputSize = snapshot.outputSize;
    this.counts = snapshot.counts as Map<string, number>;
    this.countsAreShared = true;
  }
}

function countKey(name: string, signal: number): string {
  return `${name} ${signal}`;
}
