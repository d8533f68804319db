import { wordsWithout } from '../../cpu/registers';
import type { Address } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import { hashPlain } from '../../support/plain-data';
import type { IgnoredState } from '../effects';
import type { ThreadRecord } from './tasks';
import type { World } from './world';

/** Hashes the threads and the machine's own state. `stopsOf` gives the addresses at which visits are counted. */
export function hashWorld(
  hasher: Hasher,
  world: World,
  stopsOf: (thread: ThreadRecord) => ReadonlySet<Address>,
  ignoredSlots: IgnoredState['slots'],
): void {
  const { standing, monitors, journal } = world;
  hasher
    .word(standing.current)
    .word(Number(standing.yielded) + 4 * Number(standing.stays) + 2 * Number(standing.gaps.length > 0));
  if (standing.counter) hasher.bigint(standing.counter);
  hashPlain(hasher, standing.offers);
  for (const thread of world.threads) {
    hasher.word(Number(thread.exited) + 2 * Number(thread.settled) + 4 * Number(thread.waited));
    // `expect` lines read the first thread's registers even after it has ended.
    if (thread.exited && thread.id !== 1) continue;
    hasher.words(wordsWithout(thread.registers, ignoredSlots?.get(thread.id))).word(thread.process.space.id);
    if (thread.split) hashPlain(hasher, thread.split);
    for (const { pc, sp } of thread.interruptions) {
      if (monitors.stopsIn(thread.process.modules).has(pc) || stopsOf(thread).has(pc)) hasher.number(pc).number(sp);
    }
  }
  for (const name of world.countedEvents) hashPlain(hasher, journal.countsOf(name));
  monitors.hash(hasher);
}
