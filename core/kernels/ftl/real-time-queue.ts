import { type SignalSet, has, setOf } from '../common/signal-set';
import { FIRST_REAL_TIME } from './abi';

/** The null pointer. Any other is an index into `nodes`. */
export const NO_NODE = -1;
/** How many nodes a search tries in order, before it turns to the heads of the chains. */
export const SCAN_LENGTH = 8;

export interface QueueNode {
  readonly signal: number;
  /** Of two nodes, the older has the lower count. */
  readonly count: number;
  previous: number;
  next: number;
  nextOfSignal: number;
}

/** The nodes of one signal, oldest first. */
export interface Chain {
  first: number;
  last: number;
}

/** A doubly linked list in order of arrival, with a chain through it for each signal. */
export interface RealTimeQueue {
  readonly nodes: QueueNode[];
  head: number;
  tail: number;
  /** Unused nodes, linked by `next`. */
  free: number;
  length: number;
  nextCount: number;
  /** The signals that have a chain. */
  present: SignalSet;
  /** From `FIRST_REAL_TIME` up. */
  readonly chains: (Chain | undefined)[];
}

export function queueOf(signals: readonly number[] = []): RealTimeQueue {
  const queue: RealTimeQueue = {
    nodes: [],
    head: NO_NODE,
    tail: NO_NODE,
    free: NO_NODE,
    length: 0,
    nextCount: 0,
    present: 0n,
    chains: [],
  };
  for (const signal of signals) enqueue(queue, signal);
  return queue;
}

export function enqueue(queue: RealTimeQueue, signal: number): void {
  const { nodes, chains, tail, free } = queue;
  const index = free === NO_NODE ? nodes.length : free;
  if (free !== NO_NODE) queue.free = nodes[free].next;
  nodes[index] = { signal, count: queue.nextCount++, previous: tail, next: NO_NODE, nextOfSignal: NO_NODE };
  if (tail === NO_NODE) queue.head = index;
  else nodes[tail].next = index;
  queue.tail = index;
  queue.length++;

  const chain = chains[signal - FIRST_REAL_TIME];
  if (chain) {
    nodes[chain.last].nextOfSignal = index;
    chain.last = index;
  } else {
    chains[signal - FIRST_REAL_TIME] = { first: index, last: index };
    queue.present |= setOf(signal);
  }
}

/** Removes the oldest signal that `mask` does not block, whatever its number. */
export function dequeue(queue: RealTimeQueue, mask: SignalSet): number | undefined {
  if ((queue.present & ~mask) === 0n) return undefined;
  return remove(queue, scanFront(queue, mask) ?? oldestHead(queue, mask));
}

/** The list is known to hold an unblocked signal, so this never runs off its end. */
function scanFront({ nodes, head }: RealTimeQueue, mask: SignalSet): number | undefined {
  for (let index = head, tried = 0; tried < SCAN_LENGTH; index = nodes[index].next, tried++) {
    if (!has(mask, nodes[index].signal)) return index;
  }
  return undefined;
}

function oldestHead({ nodes, chains }: RealTimeQueue, mask: SignalSet): number {
  let oldest = NO_NODE;
  for (const chain of chains) {
    if (!chain || has(mask, nodes[chain.first].signal)) continue;
    if (oldest === NO_NODE || nodes[chain.first].count < nodes[oldest].count) oldest = chain.first;
  }
  return oldest;
}

/** Either search finds the first node of a chain, which is why chains need no backward link. */
function remove(queue: RealTimeQueue, index: number): number {
  const { nodes, chains } = queue;
  const { signal, previous, next, nextOfSignal } = nodes[index];
  if (previous === NO_NODE) queue.head = next;
  else nodes[previous].next = next;
  if (next === NO_NODE) queue.tail = previous;
  else nodes[next].previous = previous;

  if (nextOfSignal === NO_NODE) {
    chains[signal - FIRST_REAL_TIME] = undefined;
    queue.present &= ~setOf(signal);
  } else {
    chains[signal - FIRST_REAL_TIME]!.first = nextOfSignal;
  }
  nodes[index].next = queue.free;
  queue.free = index;
  queue.length--;
  return signal;
}

/** The indexes met by following one kind of link. */
export function follow({ nodes }: RealTimeQueue, first: number, link: 'next' | 'nextOfSignal'): number[] {
  const indexes: number[] = [];
  for (let index = first; index !== NO_NODE; index = nodes[index][link]) indexes.push(index);
  return indexes;
}

/** Oldest first. */
export function signalsIn(queue: RealTimeQueue): number[] {
  return follow(queue, queue.head, 'next').map((index) => queue.nodes[index].signal);
}
