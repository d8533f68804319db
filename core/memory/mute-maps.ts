import type { Address } from '../support/architecture';
import { PAGE_SIZE } from './address-space';
import { type Arena, ZERO_PAGE } from './arena';
import type { Tlb } from './tlb';

/** The bits of a byte in a mute map. */
export const Muted = { read: 1, write: 2 } as const;

/** 64 MiB of them. Past that they are all used again. */
const MOST_MAPS = 16_384;
const PAGES_A_SPACE = 2 ** 36;

interface MuteMap {
  readonly offset: number;
  /** The bytes outside these are zero. */
  from: number;
  to: number;
}

/**
 * For a watched page, a byte for each of its bytes that says which accesses the observer need not hear of again. Running
 * code tests these itself, so a watched page costs a call into TypeScript only for what is new.
 */
export class MuteMaps {
  private readonly byPage = new Map<number, MuteMap>();
  private readonly maps: MuteMap[] = [];
  private readonly marked: MuteMap[] = [];

  constructor(
    private readonly arena: Arena,
    private readonly tlb: Tlb,
  ) {}

  get haveBeenUsed(): boolean {
    return this.maps.length > 0;
  }

  offsetOf(space: number, page: number): number {
    return this.byPage.get(space * PAGES_A_SPACE + page)?.offset ?? ZERO_PAGE;
  }

  /** For an access of the running space. One that spans two pages takes the slow path anyway. */
  mute(space: number, address: Address, size: number, write: boolean): void {
    const from = address & (PAGE_SIZE - 1);
    const to = from + size;
    if (to > PAGE_SIZE) return;
    const map = this.obtain(space, (address - from) / PAGE_SIZE);
    if (map.to === 0) this.marked.push(map);
    if (from < map.from) map.from = from;
    if (to > map.to) map.to = to;
    const { bytes } = this.arena;
    for (let at = map.offset + from; at < map.offset + to; at++) bytes[at] |= write ? Muted.write : Muted.read;
  }

  unmuteAll(): void {
    for (let map; (map = this.marked.pop());) {
      this.arena.bytes.fill(0, map.offset + map.from, map.offset + map.to);
      map.from = PAGE_SIZE;
      map.to = 0;
    }
  }

  private obtain(space: number, page: number): MuteMap {
    const key = space * PAGES_A_SPACE + page;
    const known = this.byPage.get(key);
    if (known) return known;
    if (this.byPage.size === MOST_MAPS) {
      this.unmuteAll();
      this.byPage.clear();
      this.tlb.dropData();
    }
    const map = (this.maps[this.byPage.size] ??= { offset: this.arena.reserve(PAGE_SIZE), from: PAGE_SIZE, to: 0 });
    this.byPage.set(key, map);
    this.tlb.moveMuteMap(page, map.offset);
    return map;
  }
}
