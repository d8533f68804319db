import type { Address } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import { hashPlain } from '../../support/plain-data';
import type { ThreadRecord } from './tasks';
import type { World } from './world';

/** Hashes the threads and the machine's own state. `stopsOf` gives the addresses at which visits are counted. */
export function hashWorld(hasher: Hasher, world: World, stopsOf: (thread: ThreadRecord) => ReadonlySet<Address>): void {
  const { standing, monitors, journal } = world;
  hasher.word(standing.current).word(Number(standing.yielded));
  hashPlain(hasher, standing.offers);
  for (const thread of world.threads) {
    hasher.word(Number(thread.exited) + 2 * Number(thread.settled) + 4 * Number(thread.waited));
    // `expect` lines read the first thread's registers even after it has ended.
    if (thread.exited && thread.id !== 1) continue;
    hasher.words(thread.registers.words).word(thread.process.space.id);
    for (const { pc, sp } of thread.interruptions) {
      if (monitors.stopsIn(thread.process.modules).has(pc) || stopsOf(thread).has(pc)) hasher.number(pc).number(sp);
    }
  }
  for (const name of world.countedEvents) hashPlain(hasher, journal.countsOf(name));
  monitors.hash(hasher);
}
