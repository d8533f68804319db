import type { Registers } from '../../cpu/registers';
import type { AddressSpace } from '../../memory/address-space';
import type { KernelEvent, KernelHost, Thread } from '../kernel-host';
import type { GuestFileSystem } from './files/file-system';
import type { LinuxPort } from './port';
import type { LinuxState, Task, TaskGroup } from './state';

/** What every part of the kernel works on. */
export interface System {
  state: LinuxState;
  readonly host: KernelHost;
  readonly port: LinuxPort;
  /** Fixed once the program is loaded. */
  fileSystem: GuestFileSystem;
}

/** Processes outside the guest: init, and the one that started the guest and sends the scenario's signals. */
export const INIT_PID = 1;
export const OUTSIDE_PID = 99;
export const FIRST_PID = OUTSIDE_PID + 1;

export function isOutside(pid: number): boolean {
  return pid === INIT_PID || pid === OUTSIDE_PID;
}

/** The machine asks about every thread after every call, so this must not be a linear search. */
export function taskOf({ state: { tasks } }: System, thread: Thread): Task | undefined {
  let [low, high] = [0, tasks.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tasks[middle].thread === thread.id) return tasks[middle];
    if (tasks[middle].thread < thread.id) low = middle + 1;
    else high = middle;
  }
  return undefined;
}

export function findTask(system: System, tid: number): Task | undefined {
  return system.state.tasks.find((task) => task.tid === tid);
}

export function findProcess(system: System, pid: number): TaskGroup | undefined {
  return system.state.processes.find((process) => process.pid === pid);
}

export function processOf(system: System, task: Task): TaskGroup {
  return findProcess(system, task.pid)!;
}

export function liveTasks(system: System, process: TaskGroup): Task[] {
  return system.state.tasks.filter((task) => task.pid === process.pid && !task.exited);
}

export function threadOf(system: System, task: Task): Thread {
  return system.host.thread(task.thread);
}

export function registersOf(system: System, task: Task): Registers {
  return threadOf(system, task).registers;
}

export function spaceOf(system: System, task: Task): AddressSpace {
  return threadOf(system, task).process.space;
}

export function stackPointerOf(system: System, task: Task): bigint {
  return registersOf(system, task).get(system.host.instructionSet.convention.stackPointer);
}

export function record(system: System, event: KernelEvent, task: Task, signal?: number, detail?: string): void {
  system.host.record(event, threadOf(system, task), signal, detail);
}
