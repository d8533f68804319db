import { mergeLessons } from '../reductions';
import { compareRanks, type Landing, type PassResult, type Rank } from './pass';

/** What one searcher would have found in all these shares of a pass. */
export function mergeShares(shares: readonly PassResult[]): PassResult {
  const union = <T>(pick: (share: PassResult) => readonly T[]): T[] => [...new Set(shares.flatMap(pick))];
  const sum = (pick: (share: PassResult) => number): number => shares.reduce((total, share) => total + pick(share), 0);
  const earliest = <T extends { rank: Rank }>(pick: (share: PassResult) => T | undefined): T | undefined =>
    shares.flatMap((share) => pick(share) ?? []).sort((a, b) => compareRanks(a.rank, b.rank))[0];
  return {
    first: earliest(({ first }) => first),
    wanted: earliest(({ wanted }) => wanted),
    example: earliest(({ example }) => example),
    landings: mergeLandings(shares.flatMap(({ landings }) => landings)),
    lessons: shares.map(({ lessons }) => lessons).reduce(mergeLessons),
    sent: union(({ sent }) => sent),
    tried: union(({ tried }) => tried),
    allowed: union(({ allowed }) => allowed),
    endings: [...new Map(union(({ endings }) => endings).map((each) => [JSON.stringify(each), each])).values()],
    heldBack: union(({ heldBack }) => heldBack),
    effort: sum(({ effort }) => effort),
    shortfalls: [...new Map(union(({ shortfalls }) => shortfalls).map((each) => [each.reason, each])).values()],
    gaps: union(({ gaps }) => gaps),
    abandoned: shares.some(({ abandoned }) => abandoned),
    sawThreads: shares.some(({ sawThreads }) => sawThreads),
    sawTimers: shares.some(({ sawTimers }) => sawTimers),
    sawLongWait: shares.some(({ sawLongWait }) => sawLongWait),
    states: sum(({ states }) => states),
    schedules: sum(({ schedules }) => schedules),
  };
}

export function landingKey({ line, pc, blocked }: Pick<Landing, 'line' | 'pc' | 'blocked'>): string {
  return `${line} ${pc} ${blocked}`;
}

/** One for each place, in order. Where several have a route, the earlier in the list is kept. */
export function mergeLandings(landings: readonly Landing[]): Landing[] {
  const merged = new Map<string, Landing>();
  for (const landing of landings) {
    const earlier = merged.get(landingKey(landing)) ?? landing;
    const failingRoute = earlier.failingRoute ?? landing.failingRoute;
    merged.set(landingKey(landing), { ...earlier, deferred: earlier.deferred || landing.deferred, failingRoute });
  }
  return [...merged.values()].sort((a, b) => a.line - b.line || a.pc - b.pc || Number(a.blocked) - Number(b.blocked));
}
