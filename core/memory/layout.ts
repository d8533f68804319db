import type { Address, AddressRange } from '../support/architecture';
import { Hasher } from '../support/hasher';
import { type Mapping, PAGE_SIZE } from './address-space';
import type { PageTable } from './page-table';

/** So many can be a call's arguments. */
const FEW_AREAS = 1000;

/** A mapping, with the table of its pages if it is shared. Never changed, so that layouts can share it. */
export class Area implements Mapping {
  readonly shared: boolean;
  readonly #sharedPages: PageTable | undefined;
  #digest: number[] | undefined;

  constructor(
    readonly start: Address,
    readonly end: Address,
    readonly protection: number,
    readonly name: string,
    sharedPages: PageTable | undefined,
  ) {
    this.shared = sharedPages !== undefined;
    this.#sharedPages = sharedPages;
  }

  get sharedPages(): PageTable | undefined {
    return this.#sharedPages;
  }

  get digest(): readonly number[] {
    return (this.#digest ??= new Hasher()
      .number(this.start)
      .number(this.end)
      .word(this.protection)
      .word(this.#sharedPages?.id ?? 0)
      .text(this.name)
      .digest());
  }

  resized(start: Address, end: Address, protection = this.protection): Area {
    return new Area(start, end, protection, this.name, this.#sharedPages);
  }

  continues(before: Area): boolean {
    const alike = before.protection === this.protection && before.name === this.name;
    return alike && before.end === this.start && before.#sharedPages === this.#sharedPages;
  }
}

/** No gap between `start` and `end` has room for `size` bytes, and `start` is not inside a gap. */
interface Crowded extends AddressRange {
  readonly size: number;
}

/** One space's mappings, in order, with like neighbours joined. A change makes a new layout. */
export class Layout {
  static readonly EMPTY = new Layout([]);
  private cachedDigest: number[] | undefined;

  /** `crowded` is what the last search learned, so that the next need not pass the same mappings again. */
  private constructor(
    readonly areas: readonly Area[],
    private crowded?: Crowded,
  ) {}

  get digest(): readonly number[] {
    if (this.cachedDigest) return this.cachedDigest;
    const sum = [0, 0, 0, 0];
    for (const { digest } of this.areas) {
      for (let lane = 0; lane < sum.length; lane++) sum[lane] = (sum[lane] + digest[lane]) | 0;
    }
    return (this.cachedDigest = sum);
  }

  at(address: Address): Area | undefined {
    const index = this.firstEndingAfter(address);
    return index < this.areas.length && this.areas[index].start <= address ? this.areas[index] : undefined;
  }

  /** The mapped parts of a range. */
  within(start: Address, end: Address): Area[] {
    const parts: Area[] = [];
    for (let index = this.firstEndingAfter(start); index < this.areas.length; index++) {
      const area = this.areas[index];
      if (area.start >= end) break;
      parts.push(area.resized(Math.max(area.start, start), Math.min(area.end, end)));
    }
    return parts;
  }

  /** How many bytes from `start` on, up to `length`, are mapped without a gap. */
  mappedLength(start: Address, length: number): number {
    let reached = start;
    for (let area = this.at(start); area && reached < start + length; area = this.at(reached)) reached = area.end;
    return Math.min(reached - start, length);
  }

  replace(start: Address, end: Address, replacements: readonly Area[]): Layout {
    const { areas } = this;
    const first = Math.max(this.firstEndingAfter(start) - 1, 0);
    const last = this.firstEndingAfter(end) + 1;
    const joined: Area[] = [];
    const append = (area: Area): void => {
      const before = joined.at(-1);
      if (before && area.continues(before)) joined[joined.length - 1] = before.resized(before.start, area.end);
      else joined.push(area);
    };
    const touched = areas.slice(first, last + 1);
    for (const area of touched) {
      if (area.start < start) append(area.end <= start ? area : area.resized(area.start, start));
    }
    replacements.forEach(append);
    for (const area of touched) {
      if (area.end > end) append(area.start >= end ? area : area.resized(end, area.end));
    }
    const { crowded } = this;
    const isFilled = replacements.reduce((sum, area) => sum + area.end - area.start, 0) === end - start;
    const staysCrowded = crowded && (isFilled || end <= crowded.start || start >= crowded.end);
    const changed =
      joined.length <= FEW_AREAS
        ? areas.toSpliced(first, touched.length, ...joined)
        : areas.slice(0, first).concat(joined, areas.slice(last + 1));
    return new Layout(changed, staysCrowded ? crowded : undefined);
  }

  /** A range outside which this layout and the other are the same. It may be empty. */
  difference(other: Layout): AddressRange {
    const [ours, theirs] = [this.areas, other.areas];
    const shorter = Math.min(ours.length, theirs.length);
    let head = 0;
    let tail = 0;
    while (head < shorter && ours[head] === theirs[head]) head++;
    while (head + tail < shorter && ours[ours.length - 1 - tail] === theirs[theirs.length - 1 - tail]) tail++;
    let start = Infinity;
    let end = 0;
    for (const areas of [ours, theirs]) {
      if (head + tail === areas.length) continue;
      start = Math.min(start, areas[head].start);
      end = Math.max(end, areas[areas.length - 1 - tail].end);
    }
    return { start: Math.min(start, end), end };
  }

  findFree(length: number, limit: Address): Address | undefined {
    const size = Math.ceil(length / PAGE_SIZE) * PAGE_SIZE;
    const top = limit - (limit % PAGE_SIZE);
    const { crowded } = this;
    let end = crowded?.end === top && size >= crowded.size ? crowded.start : top;
    for (let index = Math.min(this.firstEndingAfter(end), this.areas.length - 1); index >= 0; index--) {
      const area = this.areas[index];
      if (end - area.end >= size) break;
      end = Math.min(end, area.start);
    }
    this.crowded = { start: end, end: top, size };
    return end >= size ? end - size : undefined;
  }

  private firstEndingAfter(address: Address): number {
    let low = 0;
    let high = this.areas.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.areas[middle].end > address) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
