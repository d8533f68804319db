import { LAST_SIGNAL, Signal } from '../../common/posix-signals';
import type { Ending, Process } from '../../kernel-host';
import { CLD, SA, SI, SIG } from '../abi/constants';
import { infoFromProcess, signalInfo } from '../abi/signal-info';
import { changeSharedSignals } from '../effects';
import { closeDescriptors, closeUnusedFiles } from '../files/table';
import { actionOf, DEFAULT_ACTIONS } from '../signals/actions';
import { allPending, handOver } from '../signals/pending';
import { sendToProcess } from '../signals/send';
import { EMPTY, type Task, type TaskGroup } from '../state';
import {
  findProcess,
  findTask,
  FIRST_PID,
  INIT_PID,
  liveTasks,
  OUTSIDE_PID,
  processOf,
  type System,
  threadOf,
} from '../system';
import { releaseFutexes } from './futexes';

export function exitThread(system: System, task: Task, status: number): void {
  const process = processOf(system, task);
  if (liveTasks(system, process).length === 1) return endProcess(system, process, { kind: 'exit', status });
  handOver(system, task, ~task.mask);
  removeThread(system, task);
  bequeathChildren(system, task, liveTasks(system, process)[0]);
}

/** To `PR_SET_PDEATHSIG`, the parent is a thread, so a child may be told though its parent's process lives on. */
export function bequeathChildren(system: System, task: Task, heir: Task): void {
  for (const child of childrenOf(system, processOf(system, heir))) {
    if (child.parentThread !== task.thread) continue;
    child.parentThread = heir.thread;
    tellOfParentDeath(system, child, task.pid);
  }
}

function tellOfParentDeath(system: System, child: TaskGroup, parent: number): void {
  for (const { pid, parentDeathSignal: signal } of system.state.tasks) {
    if (signal && pid === child.pid) sendToProcess(system, child, infoFromProcess(signal, SI.USER, parent));
  }
}

/** A process's first thread lingers, since its id still names the process. */
export function removeThread(system: System, task: Task): void {
  releaseFutexes(system, task);
  system.host.endThread(threadOf(system, task));
  const heldFiles = task.sleep?.wait.kind === 'files';
  task.exited = true;
  task.signalled = false;
  task.sleep = task.interrupted = task.restartBlock = undefined;
  if (task.tid !== task.pid) system.state.tasks = system.state.tasks.filter((other) => other !== task);
  if (heldFiles) closeUnusedFiles(system);
}

export function endProcess(system: System, process: TaskGroup, ending: Ending): void {
  const { state, host } = system;
  const tasks = liveTasks(system, process);
  const memory = threadOf(system, tasks[0]).process;
  if (process.borrowsMemory) host.endBorrower(ending);
  else host.endProcess(memory, ending);
  if (process.pid === FIRST_PID) {
    // If the run is over, the debugger shows the state as it was.
    if (state.processes.every((other) => other === process || other.ended)) return;
    const first = findTask(system, FIRST_PID)!;
    state.lastSignals = Object.freeze({ mask: first.mask, pending: allPending(system, first) });
  }

  for (const task of tasks) removeThread(system, task);
  state.tasks = state.tasks.filter(({ pid }) => pid !== process.pid);
  const tiedGroups = [process, ...childrenOf(system, process)]
    .map(({ group }) => group)
    .filter((group) => !isOrphaned(system, group));
  Object.assign(process, { ended: true, stopped: false, doomedBy: undefined } satisfies Partial<TaskGroup>);
  Object.assign(process, { actions: DEFAULT_ACTIONS, pending: EMPTY, timers: [] } satisfies Partial<TaskGroup>);
  closeDescriptors(system, process, () => true);
  if (!process.borrowsMemory) evictBorrowers(system, memory);
  abandonChildren(system, process);
  for (const group of new Set(tiedGroups)) hangUpIfStranded(system, group);
  notifyParent(system, process, ending);
}

/** A child made with `CLONE_VM` runs inside its parent's process of the machine, and cannot outlive that. */
export function evictBorrowers(system: System, memory: Process): void {
  for (const process of system.state.processes.filter(({ borrowsMemory }) => borrowsMemory)) {
    const [task] = liveTasks(system, process);
    if (!task || threadOf(system, task).process.id !== memory.id) continue;
    system.host.unsupported('a child made with CLONE_VM or vfork that outlives its parent');
    endProcess(system, process, { kind: 'killed', signal: Signal.SIGKILL });
  }
}

export function childrenOf(system: System, { pid }: TaskGroup): TaskGroup[] {
  return system.state.processes.filter(({ parent }) => parent === pid);
}

export function reap({ state }: System, process: TaskGroup): void {
  state.processes = state.processes.filter((other) => other !== process);
}

/** No member has a parent elsewhere in its session, so no shell could continue it. */
export function isOrphaned(system: System, group: number): boolean {
  return !system.state.processes.some((member) => {
    if (member.group !== group || member.ended) return false;
    if (member.parent === OUTSIDE_PID) return member.session === OUTSIDE_PID;
    const parent = findProcess(system, member.parent);
    return parent !== undefined && parent.group !== group && parent.session === member.session;
  });
}

function abandonChildren(system: System, process: TaskGroup): void {
  for (const child of childrenOf(system, process)) {
    changeSharedSignals(system);
    child.parent = INIT_PID;
    if (child.ended) reap(system, child);
    else tellOfParentDeath(system, child, process.pid);
  }
}

function hangUpIfStranded(system: System, group: number): void {
  const members = system.state.processes.filter((process) => process.group === group);
  if (!members.some(({ stopped }) => stopped) || !isOrphaned(system, group)) return;
  for (const signal of [Signal.SIGHUP, Signal.SIGCONT]) {
    for (const member of members) sendToProcess(system, member, signalInfo(signal, SI.KERNEL));
  }
}

function notifyParent(system: System, process: TaskGroup, ending: Ending): void {
  // No core file is ever written, so the code is never `CLD_DUMPED`.
  const [code, status] = ending.kind === 'exit' ? [CLD.EXITED, ending.status] : [CLD.KILLED, ending.signal];
  process.report = { code, status };
  const parent = findProcess(system, process.parent);
  if (!parent) return reap(system, process);
  const { handler, flags } = actionOf(parent, Signal.SIGCHLD);
  const signal = process.parentHasExeced ? Signal.SIGCHLD : process.exitSignal;
  const ordinary = signal === Signal.SIGCHLD;
  if (ordinary && (handler === SIG.IGN || flags & SA.NOCLDWAIT)) reap(system, process);
  if (signal === 0 || signal > LAST_SIGNAL || (ordinary && handler === SIG.IGN)) return;
  sendToProcess(system, parent, infoFromProcess(signal, code, process.pid, BigInt(status)));
}
