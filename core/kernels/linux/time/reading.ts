import { IDLING } from '../../kernel-host';
import type { Clock, Task } from '../state';
import { processOf, type System } from '../system';
import { MILLISECOND, now } from './clocks';
import { armedTimers, passTime } from './timers';

/** A thread that does nothing but poll finds the clock further on each time, so that a long wait takes few readings. */
const POLLING_SHARE = 32n;
const LONGEST_READING = MILLISECOND;

/** Each look at a clock takes at least `duration`, so that a loop that waits for a time to come does end. */
export function readClock(system: System, task: Task, clock: Clock, duration: bigint): bigint {
  const process = processOf(system, task);
  now(system, process, clock);
  let hurried = task.pollingTime / POLLING_SHARE;
  if (hurried > duration) {
    for (const limit of [LONGEST_READING, armedTimers(system).at(0)?.remaining ?? hurried])
      if (limit < hurried) hurried = limit;
  }
  const elapsed = hurried > duration ? hurried : duration;
  task.pollingTime += elapsed;
  system.host.touch(IDLING, false);
  passTime(system, elapsed);
  return now(system, process, clock);
}
