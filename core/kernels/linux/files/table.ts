import { O, POLL, RLIMIT } from '../abi/constants';
import { fail } from '../abi/errno';
import { MAX_OPEN_FILES } from '../limits';
import type { Descriptor, EpollInterest, FileOf, OpenFile, TaskGroup } from '../state';
import type { System } from '../system';

/** What data, and room for data, tell the watchers of a pipe's ends. */
const END_EVENTS = { source: POLL.IN | POLL.RDNORM, sink: POLL.OUT | POLL.WRNORM | POLL.WRBAND } as const;

/** Puts an item in the lowest free place. */
export function occupy<T>(table: (T | undefined)[], item: T): number {
  const free = table.indexOf(undefined);
  const place = free < 0 ? table.length : free;
  table[place] = item;
  return place;
}

function trim<T>(table: (T | undefined)[]): (T | undefined)[] {
  while (table.length > 0 && table.at(-1) === undefined) table.pop();
  return table;
}

export function descriptorOf(process: TaskGroup, number: number): Descriptor {
  return process.descriptors[number] ?? fail('EBADF');
}

export function fileAt(system: System, id: number): OpenFile {
  return system.state.files[id]!;
}

export function descriptorLimit(process: TaskGroup): number {
  return Number(process.resourceLimits[RLIMIT.NOFILE].soft);
}

export function freeDescriptor(process: TaskGroup, from = 0): number {
  let number = from;
  while (process.descriptors[number]) number++;
  return number < descriptorLimit(process) ? number : fail('EMFILE');
}

/** Call `closeUnusedFiles` afterwards, if this replaces or removes one. */
export function setDescriptor(process: TaskGroup, number: number, descriptor: Descriptor | undefined): void {
  const table = [...process.descriptors];
  while (table.length < number) table.push(undefined);
  table[number] = descriptor;
  process.descriptors = Object.freeze(trim(table));
}

/** Fails unless the process can open this many more files. */
export function requireRoom(system: System, process: TaskGroup, count: number): void {
  for (let taken = 0, from = 0; taken < count; taken++) from = freeDescriptor(process, from) + 1;
  const { files } = system.state;
  if (files.length + count <= MAX_OPEN_FILES || files.filter(Boolean).length + count <= MAX_OPEN_FILES) return;
  system.host.unsupported(`more than ${MAX_OPEN_FILES} open files, the limit`);
  fail('ENFILE');
}

/** Gives the file a descriptor. `O_CLOEXEC` in its flags goes to the descriptor. */
export function install(system: System, process: TaskGroup, file: OpenFile): number {
  requireRoom(system, process, 1);
  const number = freeDescriptor(process);
  const closeOnExec = (file.flags & O.CLOEXEC) !== 0;
  file.flags &= ~O.CLOEXEC;
  setDescriptor(process, number, { file: occupy(system.state.files, file), closeOnExec });
  return number;
}

export function closeDescriptors(
  system: System,
  process: TaskGroup,
  matches: (descriptor: Descriptor, number: number) => boolean,
): void {
  const before = process.descriptors;
  const kept = [...before];
  const released: number[] = [];
  kept.forEach((one, number) => {
    if (!one || !matches(one, number)) return;
    kept[number] = undefined;
    released.push(number);
  });
  process.descriptors = Object.freeze(trim(kept));
  // After a fork, a relative most often has the same file under the same number, which saves a look at every table.
  const isHeld = (number: number): boolean =>
    system.state.processes.some(({ descriptors }) => descriptors[number]?.file === before[number]!.file);
  if (!released.every(isHeld)) closeUnusedFiles(system);
}

/** Closes the files that no descriptor names and no sleeper holds, and frees the pipes that no file has an end of. */
export function closeUnusedFiles(system: System): void {
  const { files, pipes, processes, tasks } = system.state;
  const used = new Set<number>();
  for (const { descriptors } of processes) for (const one of descriptors) if (one) used.add(one.file);
  for (const { sleep } of tasks)
    if (sleep?.wait.kind === 'files') for (const { file } of sleep.wait.watches) used.add(file);

  const closed = files.filter((file, id) => file && !used.has(id));
  if (closed.length === 0) return;
  const usedPipes = new Set<number | undefined>();
  files.forEach((file, id) => {
    if (!used.has(id)) files[id] = undefined;
    else if (file?.kind === 'epoll') file.interests = file.interests.filter((interest) => used.has(interest.file));
    else if (file && 'sink' in file) usedPipes.add(file.source).add(file.sink);
  });
  for (const file of closed) {
    if (file?.kind === 'socket') leavePeer(system, file);
    else if (file?.kind === 'pipe') stirPipe(system, file.source ?? file.sink);
  }
  for (const id of pipes.keys()) if (!usedPipes.has(id)) pipes[id] = undefined;
  trim(files);
  trim(pipes);
}

function leavePeer(system: System, { peer, source }: FileOf<'socket'>): void {
  const other = peer === undefined ? undefined : system.state.files[peer];
  if (other?.kind !== 'socket') return;
  other.peer = undefined;
  other.reset = source !== undefined && system.state.pipes[source]!.bytes.length > 0;
  stirFiles(system, (file) => file === other);
}

/** The stirred come last, in the order in which they were stirred. The others' order is fixed, so that states recur. */
export function arrangeInterests(epoll: FileOf<'epoll'>, interests: readonly EpollInterest[]): void {
  const idle = interests
    .filter(({ stirred }) => !stirred)
    .sort((a, b) => a.descriptor - b.descriptor || a.file - b.file);
  epoll.interests = [...idle, ...interests.filter(({ stirred }) => stirred)];
}

/** Something of concern to these events has happened to these files, which puts them on the ready lists of epolls. */
export function stirFiles(system: System, matches: (file: OpenFile) => boolean, events = -1): void {
  for (const epoll of system.state.files) {
    if (epoll?.kind !== 'epoll') continue;
    const added = epoll.interests.filter(
      (one) => !one.stirred && one.events & events && matches(fileAt(system, one.file)),
    );
    if (added.length === 0) continue;
    for (const interest of added) interest.stirred = true;
    const moved = new Set(added);
    epoll.interests = [...epoll.interests.filter((one) => !moved.has(one)), ...added];
  }
}

/** Stirs one end of a pipe, or both. */
export function stirPipe(system: System, pipe: number | undefined, end?: 'source' | 'sink'): void {
  if (pipe === undefined) return;
  stirFiles(
    system,
    (file) => 'sink' in file && (end ? file[end] === pipe : file.source === pipe || file.sink === pipe),
    end && END_EVENTS[end],
  );
}
