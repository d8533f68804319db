import { EPOLL, POLL } from '../abi/constants';
import { allPending } from '../signals/pending';
import type { EpollInterest, FileOf, FileWatch, Task } from '../state';
import type { System } from '../system';
import { CAPACITIES } from './pipe-buffer';
import { fileAt } from './table';

export const READABLE = POLL.IN | POLL.RDNORM;
export const WRITABLE = POLL.OUT | POLL.WRNORM;
/** Reported whether asked for or not. */
export const TROUBLE = POLL.ERR | POLL.HUP;
export const MAX_EVENTFD_COUNT = 2n ** 64n - 2n;

export function hasEnd(system: System, pipe: number | undefined, end: 'source' | 'sink'): pipe is number {
  return pipe !== undefined && system.state.files.some((file) => file && 'sink' in file && file[end] === pipe);
}

function streamEvents(system: System, file: FileOf<'pipe' | 'socket'>): number {
  const { source, sink } = file;
  const data = source !== undefined && system.state.pipes[source]!.bytes.length > 0 ? READABLE : 0;
  const space = sink !== undefined && CAPACITIES[file.kind].isWritable(system.state.pipes[sink]!.pieces) ? WRITABLE : 0;
  const ended = !hasEnd(system, source, 'sink');
  const unheard = !hasEnd(system, sink, 'source');
  if (file.kind === 'pipe')
    return sink === undefined ? data | (ended ? POLL.HUP : 0) : space | (unheard ? POLL.ERR : 0);
  const input = data | (ended ? READABLE | POLL.RDHUP : 0);
  const output = unheard || space ? WRITABLE | POLL.WRBAND : 0;
  return input | output | (ended && unheard ? POLL.HUP : 0) | (file.reset ? POLL.ERR : 0);
}

/** The `POLL*` bits that hold for a file now. Those of a signalfd depend on who asks. */
function eventsOf(system: System, task: Task, id: number): number {
  const file = fileAt(system, id);
  switch (file.kind) {
    case 'pipe':
    case 'socket':
      return streamEvents(system, file);
    case 'eventfd':
      return (file.count > 0n ? POLL.IN : 0) | (file.count < MAX_EVENTFD_COUNT ? POLL.OUT : 0);
    case 'signalfd':
      return allPending(system, task) & file.set ? POLL.IN : 0;
    case 'epoll':
      return file.interests.some((interest) => interestEvents(system, task, interest)) ? READABLE : 0;
    case 'console':
      // Like a pipe whose writer has gone, and one that is never full.
      return file.stream === 'stdin' ? POLL.HUP : WRITABLE;
    default:
      return READABLE | WRITABLE;
  }
}

export function watchedEvents(system: System, task: Task, { file, events, amount }: FileWatch): number {
  const open = fileAt(system, file);
  if (amount !== undefined && open.kind === 'eventfd') return open.count + amount <= MAX_EVENTFD_COUNT ? POLL.OUT : 0;
  return eventsOf(system, task, file) & events;
}

export function interestEvents(system: System, task: Task, { file, events, stirred }: EpollInterest): number {
  return events & EPOLL.ET && !stirred ? 0 : eventsOf(system, task, file) & events;
}
