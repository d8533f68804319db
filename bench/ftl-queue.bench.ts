import { setOf } from '../core/kernels/common/signal-set';
import { FIRST_REAL_TIME } from '../core/kernels/ftl/abi';
import { dequeue, enqueue, queueOf } from '../core/kernels/ftl/real-time-queue';
import { row } from './measure';

const ROUNDS = 15;
const PAIRS = 20_000;
const MOST_RATIO = 1.5;
const MASK = setOf(FIRST_REAL_TIME);
const UNBLOCKED = FIRST_REAL_TIME + 7;

/** Gives a function that measures the nanoseconds to put one signal behind the blocked ones, and take it out. */
function timerBehind(blocked: number): () => number {
  const queue = queueOf(new Array<number>(blocked).fill(FIRST_REAL_TIME));
  return () => {
    const start = performance.now();
    for (let pair = 0; pair < PAIRS; pair++) {
      enqueue(queue, UNBLOCKED);
      if (dequeue(queue, MASK) !== UNBLOCKED) throw new Error('The queue gave the wrong signal');
    }
    return ((performance.now() - start) * 1e6) / PAIRS;
  };
}

const timers = [timerBehind(10), timerBehind(100_000)];
// The two take turns, so that the machine's load falls on both alike.
const rounds = Array.from({ length: ROUNDS }, () => timers.map((timer) => timer()));
const [short, long] = timers.map((_, index) => Math.min(...rounds.map((round) => round[index])));
row(
  'FTL: a dequeue behind 100,000 blocked signals, against 10',
  `${(long / short).toFixed(2)} times (${long.toFixed(0)} ns, ${short.toFixed(0)} ns)`,
  `${MOST_RATIO} times`,
  long / short <= MOST_RATIO,
);
