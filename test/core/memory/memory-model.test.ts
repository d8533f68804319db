import { expect, test } from 'vitest';
import { MemoryFault, PAGE_SIZE } from '../../../core/memory/address-space';
import { PagedMemory } from '../../../core/memory/paged-memory';
import { Hasher } from '../../../core/support/hasher';
import { Random } from '../../support/random';

/*
 * The model keeps, for each space, a list of pages: undefined, or a protection and a map of the bytes that are not
 * zero. Shared pages are the same object in several spaces. A snapshot is a deep copy.
 */

const PAGES = 6;
/** Astride a boundary between groups of pages, and above 32 bits of page number. */
const BASE = 2 ** 45 - 3 * PAGE_SIZE;
const pageIndex = (address) => Math.floor((address - BASE) / PAGE_SIZE);
const range = (start, length) => Array.from({ length }, (_, index) => start + index);

function describeModel(model, except = new Map()) {
  const isMasked = (id, address) => except.get(id)?.some(({ start, end }) => address >= start && address < end);
  return JSON.stringify(
    Array.from(model.spaces, ([id, pages]) => [
      id,
      pages.map(
        (page) =>
          page && [
            page.protection,
            page.sharedId,
            [...page.bytes].filter(([address]) => page.sharedId || !isMasked(id, address)).sort((a, b) => a[0] - b[0]),
          ],
      ),
    ]),
  );
}

function runModel(seed) {
  const random = new Random(seed);
  const memory = new PagedMemory();
  let model = { spaces: new Map(), sharedCount: 0 };
  let handles = [];
  const snapshots = [];
  const [hashOfState, stateOfHash] = [new Map(), new Map()];
  const someAddress = () => BASE + random.below(PAGES) * PAGE_SIZE + random.pick([0, 1, 31, 32, 2000, 4094, 4095]);
  const add = (space, pages) => {
    handles = [...handles, space];
    model.spaces.set(space.id, pages);
  };

  function access(space, pages) {
    const address = someAddress();
    const bytes = Uint8Array.from({ length: random.pick([1, 2, 3, 70]) }, () => random.below(2));
    const addresses = range(address, bytes.length);
    const pageOf = (at) => pages[pageIndex(at)];
    const firstDenied = (mask) => addresses.find((at) => !(pageOf(at)?.protection & mask));
    const unmapped = addresses.findIndex((at) => !pageOf(at));
    const contents = addresses.slice(0, unmapped < 0 ? undefined : unmapped).map((at) => pageOf(at).bytes.get(at) ?? 0);
    const apply = () =>
      addresses.forEach((at, index) => (bytes[index] ? pageOf(at).bytes.set(at, 1) : pageOf(at).bytes.delete(at)));
    const outcome = (action) => {
      try {
        return action();
      } catch (fault) {
        return fault;
      }
    };
    const fault = (at, kind) => new MemoryFault(BigInt(at), kind, !!pageOf(at));

    expect([...space.peek(address, bytes.length)]).toEqual(contents);
    const [unreadable, unwritable] = [firstDenied(7), firstDenied(2)];
    expect(outcome(() => [...space.read(address, bytes.length)])).toEqual(
      unreadable ? fault(unreadable, 'read') : contents,
    );
    if (random.oneIn(3)) {
      expect(space.poke(address, bytes)).toBe(unmapped < 0);
      if (unmapped < 0) apply();
    } else {
      expect(outcome(() => space.write(address, bytes))).toEqual(unwritable && fault(unwritable, 'write'));
      if (!unwritable) apply();
    }
  }

  function remap(space, pages) {
    const first = random.below(PAGES);
    const indexes = range(first, 1 + random.below(PAGES - first));
    const [start, length] = [BASE + first * PAGE_SIZE, indexes.length * PAGE_SIZE];
    const protection = random.pick([0, 1, 3, 3, 3]);
    const kind = random.pick(['map', 'map', 'map shared', 'unmap', 'protect', 'protect']);
    if (kind === 'protect') {
      const isMapped = indexes.every((index) => pages[index]);
      expect(space.protect(start, length, protection)).toBe(isMapped);
      if (isMapped) for (const index of indexes) pages[index].protection = protection;
    } else if (kind === 'unmap') {
      space.unmap(start, length);
      for (const index of indexes) pages[index] = undefined;
    } else {
      const sharedId = kind === 'map' ? 0 : ++model.sharedCount;
      space.map(start, length, protection, { shared: sharedId > 0 });
      for (const index of indexes) pages[index] = { protection, sharedId, bytes: new Map() };
    }
    const free = range(0, PAGES + 1)
      .map((count) => PAGES - indexes.length - count)
      .find((lowest) => range(lowest, indexes.length).every((index) => !pages[index]));
    expect(space.findFree(length, BASE + PAGES * PAGE_SIZE)).toBe(BASE + free * PAGE_SIZE);
  }

  function checkHash(space) {
    const cuts = range(0, 2 * random.below(3)).map(someAddress);
    cuts.sort((a, b) => a - b);
    const ranges = range(0, cuts.length / 2).map((index) => ({ start: cuts[2 * index], end: cuts[2 * index + 1] }));
    const except = new Map([[space.id, ranges]]);
    const hasher = new Hasher();
    memory.hash(hasher, except);
    const [hash, state] = [hasher.key(), describeModel(model, except)];
    expect(hashOfState.get(state) ?? hash).toBe(hash);
    expect(stateOfHash.get(hash) ?? state).toBe(state);
    hashOfState.set(state, hash);
    stateOfHash.set(hash, state);
  }

  for (let step = 0; step < 400; step++) {
    if (handles.length === 0) add(memory.createSpace(), new Array(PAGES).fill(undefined));
    const space = random.pick(handles);
    const pages = model.spaces.get(space.id);
    const choice = random.below(40);
    if (choice < 16) access(space, pages);
    else if (choice < 20) remap(space, pages);
    else if (choice < 27) checkHash(space);
    else if (choice < 31) snapshots.push({ snapshot: memory.snapshot(), model: structuredClone(model), handles });
    else if (choice === 31 && handles.length < 3) {
      const copies = pages.map((page) => page && { ...page, bytes: page.sharedId ? page.bytes : new Map(page.bytes) });
      add(memory.forkSpace(space), copies);
    } else if (choice === 32 && random.oneIn(2)) {
      memory.destroySpace(space);
      model.spaces.delete(space.id);
      handles = handles.filter((other) => other !== space);
    } else if (snapshots.length > 0 && choice < 37) {
      const saved = random.pick(snapshots);
      memory.restore(saved.snapshot);
      [model, handles] = [structuredClone(saved.model), saved.handles];
    } else if (snapshots.length > 0) snapshots.splice(random.below(snapshots.length), 1)[0].snapshot.release();
  }

  for (const { snapshot } of snapshots) snapshot.release();
  for (const space of handles) memory.destroySpace(space);
  expect(memory.bytesInUse).toBe(0);
}

test('memory behaves as a plain model does, hashes equal states alike and others apart, and frees every page', () => {
  for (let seed = 1; seed <= 100; seed++) runModel(seed);
});
