import { append, type Log, type MachineEvent, type Output } from './trace';

/**
 * Past these, events are still counted and output is still passed on, but neither is kept. A report of both must
 * fit in a small heap, and JSON spends six characters on a zero byte.
 */
export const MOST_EVENTS_KEPT = 250_000;
export const MOST_OUTPUT_KEPT = 16 << 20;
/** What keeping one write costs besides its bytes. */
const OUTPUT_OVERHEAD = 128;

export interface JournalSnapshot {
  readonly events: Log<MachineEvent> | undefined;
  readonly output: Log<Output> | undefined;
  readonly outputSize: number;
  readonly counts: Counts;
}

type Counts = ReadonlyMap<string, number>;

/** What has happened so far. The past does not steer the future, so only the counts that a scenario reads are hashed. */
export class Journal {
  events: Log<MachineEvent> | undefined;
  output: Log<Output> | undefined;
  /** Off where nobody will read them. They are counted all the same. */
  keepsEvents = true;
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

  addOutput(output: Output): void {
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
