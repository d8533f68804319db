import fc from 'fast-check';
import { expect, test } from 'vitest';
import { has, setOf } from '../../../../core/kernels/common/signal-set';
import { RENUMBERED_LENGTH, addSignal, emptyPendingSet, takeSignal } from '../../../../core/kernels/ftl/pending';
import {
  SCAN_LENGTH,
  dequeue,
  enqueue,
  follow,
  queueOf,
  signalsIn,
} from '../../../../core/kernels/ftl/real-time-queue';
import { Hasher } from '../../../../core/support/hasher';
import { clonePlain, hashPlain } from '../../../../core/support/plain-data';

const signal = fc.oneof(fc.constant(33), fc.constantFrom(33, 34, 64), fc.integer({ min: 33, max: 64 }));
/** A number enqueues that signal, and a set dequeues under that mask. Most masks block the commonest signals. */
const mask = fc.oneof(
  fc.constantFrom(0n, setOf(33), setOf(33, 34, 64)),
  fc.bigInt(0n, 2n ** 64n - 1n).map((bits) => bits | setOf(33)),
);
const operations = fc.array(fc.oneof({ arbitrary: signal, weight: 3 }, { arbitrary: mask, weight: 2 }), {
  maxLength: 200,
  size: 'max',
});

test('the queue behaves as a plain list does, and keeps its links and chains right', () => {
  const found = { byScan: 0, byHeads: 0 };
  fc.assert(
    fc.property(operations, (steps) => {
      const queue = queueOf();
      const list = [];
      let longest = 0;
      for (const step of steps) {
        if (typeof step === 'number') {
          enqueue(queue, step);
          longest = Math.max(longest, list.push(step));
        } else {
          const index = list.findIndex((each) => !has(step, each));
          if (index >= 0) found[index < SCAN_LENGTH ? 'byScan' : 'byHeads']++;
          expect(dequeue(queue, step)).toBe(index < 0 ? undefined : list.splice(index, 1)[0]);
        }
      }
      const order = follow(queue, queue.head, 'next');
      expect([signalsIn(queue), queue.length, queue.present]).toEqual([list, list.length, setOf(...list)]);
      expect([...order.map((index) => queue.nodes[index].previous), queue.tail]).toEqual([-1, ...order]);
      for (const each of new Set(list)) {
        const { first, last } = queue.chains[each - 33];
        const wanted = order.filter((index) => queue.nodes[index].signal === each);
        expect([follow(queue, first, 'nextOfSignal'), last]).toEqual([wanted, wanted.at(-1)]);
      }
      expect(queue.nodes).toHaveLength(longest);
    }),
    { seed: 5, numRuns: 200 },
  );
  expect(Math.min(found.byScan, found.byHeads)).toBeGreaterThan(500);
});

test('a dequeue reads as many nodes behind 10 blocked signals as behind 10,000', () => {
  const reads = [10, 10_000].map((blocked) => {
    const queue = queueOf([...Array(blocked).fill(33), 40, 35]);
    let count = 0;
    const nodes = new Proxy(queue.nodes, { get: (target, key) => (count++, target[key]) });
    expect(dequeue({ ...queue, nodes }, setOf(33))).toBe(40);
    return count;
  });
  expect(reads[1]).toBe(reads[0]);
});

test('short queues with the same signals hash alike, whatever their pasts', () => {
  const digest = (set) => {
    const hasher = new Hasher();
    hashPlain(hasher, clonePlain(set));
    return hasher.digest();
  };
  fc.assert(
    fc.property(operations, (steps) => {
      const set = emptyPendingSet();
      for (const step of steps) {
        if (typeof step === 'number') addSignal(set, step);
        else takeSignal(set, step);
      }
      while (set.realTime.length > RENUMBERED_LENGTH) takeSignal(set, 0n);
      expect(digest(set)).toEqual(digest({ standard: 0n, realTime: queueOf(signalsIn(set.realTime)) }));
    }),
    { seed: 6, numRuns: 100 },
  );
});
