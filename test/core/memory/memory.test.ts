import { expect, test } from 'vitest';
import { MemoryFault, PAGE_SIZE } from '../../../core/memory/address-space';
import { OutOfGuestMemory } from '../../../core/memory/memory';
import { PagedMemory } from '../../../core/memory/paged-memory';
import { Hasher } from '../../../core/support/hasher';

const START = 0x10000;

function setUp(length = 4 * PAGE_SIZE, limit = undefined) {
  const memory = new PagedMemory(limit);
  const space = memory.createSpace();
  space.map(START, length, 3);
  const hash = () => {
    const hasher = new Hasher();
    memory.hash(hasher);
    return hasher.key();
  };
  return { memory, space, hash };
}

test('a huge mapping costs only the pages that are written', () => {
  const { memory, space, hash } = setUp(2 ** 46);
  const untouched = hash();
  expect(space.readUint(2 ** 45, 8)).toBe(0n);
  space.writeUint(2 ** 44, 8, 7n);
  expect(space.protect(START, 2 ** 46, 1)).toBe(true);
  expect(memory.forkSpace(space).readUint(2 ** 44, 8)).toBe(7n);
  expect(memory.bytesInUse).toBe(PAGE_SIZE);
  expect(hash()).not.toBe(untouched);
});

test('the limit counts snapshots, and a restore recovers from reaching it', () => {
  const { memory, space } = setUp(4 * PAGE_SIZE, 3 * PAGE_SIZE);
  space.write(START, new Uint8Array(2 * PAGE_SIZE).fill(1));
  const snapshot = memory.snapshot();
  expect(() => space.write(START, new Uint8Array(2 * PAGE_SIZE).fill(2))).toThrow(OutOfGuestMemory);
  memory.restore(snapshot);
  expect(new Set(space.read(START, 2 * PAGE_SIZE))).toEqual(new Set([1]));
  expect(memory.bytesInUse).toBe(2 * PAGE_SIZE);
});

test('every bit of a page changes the hash in its own way', () => {
  const { space, hash } = setUp();
  const hashes = new Set([hash()]);
  for (let bit = 0; bit < 8 * PAGE_SIZE; bit++) {
    space.writeUint(START + (bit >> 3), 1, 1n << BigInt(bit & 7));
    hashes.add(hash());
    space.writeUint(START + (bit >> 3), 1, 0n);
  }
  hashes.add(hash());
  expect(hashes.size).toBe(8 * PAGE_SIZE + 1);
});

test('a protection that is changed and changed back leaves one mapping', () => {
  const { space } = setUp();
  space.protect(START + PAGE_SIZE, PAGE_SIZE, 0);
  expect(space.mappings().map(({ protection }) => protection)).toEqual([3, 0, 3]);
  space.protect(START + PAGE_SIZE, PAGE_SIZE, 3);
  expect(space.mappings()).toEqual([
    { start: START, end: START + 4 * PAGE_SIZE, protection: 3, shared: false, name: '' },
  ]);
});

test("the observer sees the kernel's accesses and remaps, but not the debugger's or those that fault", () => {
  const { memory, space } = setUp();
  const seen = [];
  memory.observe({
    watchesPage: (_space, page) => page >= START + PAGE_SIZE,
    access: (_space, ...access) => seen.push(access) > 0,
    remap: (_space, range) => seen.push(range),
  });
  space.writeUint(START, 8, 1n);
  space.writeUint(START + PAGE_SIZE - 4, 8, -1n);
  space.poke(START + PAGE_SIZE, Uint8Array.of(0));
  expect(() => space.read(START, 5 * PAGE_SIZE)).toThrow(MemoryFault);
  expect(space.readUint(START + PAGE_SIZE, 16)).toBe(0xffffff00n);
  space.unmap(START, PAGE_SIZE);
  expect(seen).toEqual([
    [START + PAGE_SIZE - 4, 8, true],
    [START + PAGE_SIZE, 16, false],
    { start: START, end: START + PAGE_SIZE },
  ]);
});

test('wild addresses and lengths fault or are refused', () => {
  const { memory, space } = setUp();
  expect(() => space.read(START, 2 ** 63)).toThrow(MemoryFault);
  expect(() => space.writeUint(2 ** 64, 8, 0n)).toThrow(MemoryFault);
  expect(space.peek(2 ** 63, 16)).toHaveLength(0);
  expect(space.peek(START, 2 ** 60)).toHaveLength(4 * PAGE_SIZE);
  expect(space.protect(START, 2 ** 63, 0)).toBe(false);
  expect(space.findFree(2 ** 63, 2 ** 47)).toBeUndefined();
  expect(() => space.map(2 ** 48, PAGE_SIZE, 3)).toThrow(RangeError);
  const snapshot = memory.snapshot();
  snapshot.release();
  expect(() => memory.restore(snapshot)).toThrow('released');
});

test('zeros that a loader pokes cost nothing, unless they replace something', () => {
  const { memory, space } = setUp();
  const image = new Uint8Array(3 * PAGE_SIZE);
  image[2 * PAGE_SIZE - 1] = 9;
  space.poke(START + 1, image);
  expect([memory.bytesInUse, space.readUint(START + 2 * PAGE_SIZE, 1)]).toEqual([PAGE_SIZE, 9n]);
  space.poke(START + 1, image.fill(0));
  expect(space.readUint(START + 2 * PAGE_SIZE, 1)).toBe(0n);
});

test('a search for room finds gaps that an earlier search passed over, or that have opened since', () => {
  const { space } = setUp(0);
  const page = (index: number) => START + index * PAGE_SIZE;
  space.map(page(6), 2 * PAGE_SIZE, 3);
  space.map(page(9), PAGE_SIZE, 3);
  expect(space.findFree(2 * PAGE_SIZE, page(10))).toBe(page(4));
  expect(space.findFree(PAGE_SIZE, page(10))).toBe(page(8));
  expect(space.findFree(2 * PAGE_SIZE, page(10))).toBe(page(4));
  space.unmap(page(7), PAGE_SIZE);
  expect(space.findFree(2 * PAGE_SIZE, page(10))).toBe(page(7));
  expect(space.findFree(2 * PAGE_SIZE, page(12))).toBe(page(10));
});
