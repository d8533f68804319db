import { Signal } from '../../common/posix-signals';
import { CLD, W, __W } from '../abi/constants';
import { watchedEvents } from '../files/readiness';
import type { ChildFilter, Sleep, Task, TaskGroup } from '../state';
import { type System, findProcess, processOf } from '../system';
import { childrenOf } from './exit';

/** But for a futex, this is worked out from the state each time, so that no wake-up can be missed. */
export function isAwake(system: System, task: Task, { wait, timeout }: Sleep): boolean {
  if (wait.kind === 'vfork') return hasLetGo(system, wait.child);
  if (task.signalled || timeout === 0n) return true;
  switch (wait.kind) {
    case 'futex':
      return wait.woken;
    case 'files':
      return wait.watches.some((watch) => watchedEvents(system, task, watch));
    case 'child': {
      const children = awaitedChildren(system, processOf(system, task), wait.filter);
      return children.length === 0 || children.some((child) => hasNews(child, wait.filter));
    }
    default:
      return false;
  }
}

function hasLetGo(system: System, pid: number): boolean {
  const child = findProcess(system, pid);
  return !child || child.ended || child.hasExeced;
}

export function awaitedChildren(system: System, parent: TaskGroup, { pid, group, options }: ChildFilter): TaskGroup[] {
  return childrenOf(system, parent).filter((child) => {
    if (child.pid !== (pid ?? child.pid) || child.group !== (group ?? child.group)) return false;
    if (child.ended && !(options & W.EXITED)) return false;
    return (options & __W.ALL) !== 0 || (child.exitSignal !== Signal.SIGCHLD) === ((options & __W.CLONE) !== 0);
  });
}

export function hasNews({ report }: TaskGroup, { options }: ChildFilter): boolean {
  if (!report) return false;
  const option = report.code === CLD.STOPPED ? W.STOPPED : report.code === CLD.CONTINUED ? W.CONTINUED : W.EXITED;
  return (options & option) !== 0;
}
