import { Request, Status, statusName, TIME_INFINITE } from '../abi';
import type { Activation, KernelFunctions } from '../activation';
import { record } from '../requests';
import { block, checkKillOrSuspend, noteObserved, outcomeOf } from '../waits';

/** Looks at the thread's signals. If one is set, starts to unwind, and says so. */
export function backsOut(self: Activation): boolean {
  const status = checkKillOrSuspend(self.task);
  if (status === Status.OK) return false;
  const signal = status === Status.INTERNAL_INTR_KILLED ? Request.KILL : Request.SUSPEND;
  record(self.system, 'interrupted', self.task, signal, `${self.frame.name} returns ${statusName(status)}`);
  self.task.wait = undefined;
  self.return(status);
  return true;
}

export const BLOCKING_FUNCTIONS = {
  /** Waits as the thread's `wait` says. */
  'WaitQueue::BlockEtc': { enter: (self) => self.call('WaitQueue::BlockEtcPreamble', 'return') },

  /** Looking and blocking are one step, as the thread lock makes them. Otherwise a poke could fall between them. */
  'WaitQueue::BlockEtcPreamble': {
    enter(self) {
      const { system, task } = self;
      const { awaited, deadline, interruptible } = task.wait!;
      const status = outcomeOf(system, awaited) ?? (deadline <= system.state.now ? Status.TIMED_OUT : undefined);
      if (status !== undefined) {
        if (awaited.kind === 'thread') noteObserved(system, task, awaited.thread);
        task.wait = undefined;
        return self.return(status);
      }
      if (interruptible && backsOut(self)) return;
      self.return();
      task.stack.push({ name: 'WaitQueue::BlockEtcPostamble', stage: 'enter' });
      block(system, task, 'BLOCKED');
    },
  },

  'WaitQueue::BlockEtcPostamble': { enter: (self) => self.return(self.received) },

  'Mutex::Acquire': {
    enter(self) {
      if (self.tryLock(self.caller)) return self.return();
      self.task.wait = {
        awaited: { kind: 'lock', object: self.frame.object! },
        deadline: TIME_INFINITE,
        interruptible: false,
      };
      self.call('WaitQueue::BlockEtc', 'enter');
    },
  },

  sys_nanosleep: {
    enter(self) {
      if (self.int64(0) > 0n) return self.call('Thread::Current::SleepEtc', 'return');
      self.system.host.yield();
      self.return(Status.OK);
    },
  },

  'Thread::Current::SleepEtc': {
    enter(self) {
      const deadline = self.int64(0);
      if (deadline <= self.system.state.now) return self.return(Status.OK);
      if (backsOut(self)) return;
      self.task.wait = { awaited: { kind: 'deadline' }, deadline, interruptible: true };
      self.frame.stage = 'woken';
      block(self.system, self.task, 'SLEEPING');
    },
    woken: (self) => self.return(Status.OK),
  },
} satisfies KernelFunctions;
