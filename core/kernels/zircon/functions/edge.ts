import { Request, Status, statusName, SYSTEM_CALLS } from '../abi';
import type { Activation, KernelFunctions } from '../activation';
import { record, terminate } from '../requests';
import { bitOf, isAsserted } from '../state';
import { wakeObservers } from '../waits';

/**
 * Just before the return to user mode, with nothing else on the kernel stack. The thread comes back here until no bit
 * is left, and the last look and the return are one step.
 */
function safePoint(self: Activation): void {
  const { system, task, frame } = self;
  if (isAsserted(task, Request.KILL)) {
    record(system, 'delivered', task, Request.KILL, `${frame.name} is at a safe point`);
    self.call('Thread::Current::Exit', 'safePoint');
  } else if (isAsserted(task, Request.SUSPEND)) {
    record(system, 'delivered', task, Request.SUSPEND, `${frame.name} is at a safe point`);
    self.call('suspend_self', 'safePoint');
  } else {
    self.return();
  }
}

/** The ways into the kernel, and what a thread does to itself on the way out. */
export const EDGE_FUNCTIONS = {
  syscall_dispatch: {
    enter(self) {
      const number = self.thread.registers.get(self.system.host.instructionSet.convention.systemCall.number);
      const name = SYSTEM_CALLS.at(Number(number));
      if (name) return self.call(`sys_${name}`, 'returned');
      self.setResult(BigInt(Status.BAD_SYSCALL));
      self.frame.stage = 'safePoint';
    },
    returned(self) {
      self.setResult(BigInt(self.received));
      safePoint(self);
    },
    safePoint,
  },

  interrupt_handler: {
    enter(self) {
      const { system, task, frame, caller } = self;
      if (!caller) return safePoint(self);
      // The interrupted code may hold anything, so this is no safe point.
      for (const signal of frame.causes ?? []) {
        if (isAsserted(task, signal)) record(system, 'deferred', task, signal, `the IPI interrupted ${caller.name}`);
      }
      self.return();
    },
    safePoint,
  },

  exception_handler: {
    // The only fault in kernel mode is a bad pointer from user mode.
    enter: (self) => (self.caller ? self.return(Status.INVALID_ARGS) : safePoint(self)),
    safePoint,
  },

  suspend_self: {
    enter(self) {
      const { system, task } = self;
      // Either bit may have changed since the safe point looked.
      if (isAsserted(task, Request.KILL)) return self.return(Status.INTERNAL_INTR_KILLED);
      if (!isAsserted(task, Request.SUSPEND)) return self.return(Status.OK);
      task.signals &= ~bitOf(Request.SUSPEND);
      task.state = 'SUSPENDED';
      self.frame.stage = 'resumed';
      record(system, 'handled', task, Request.SUSPEND, 'the thread suspends itself');
      wakeObservers(system);
    },
    resumed(self) {
      if (isAsserted(self.task, Request.KILL)) return self.return(Status.INTERNAL_INTR_KILLED);
      record(self.system, 'returned', self.task, Request.SUSPEND, `suspend_self returns ${statusName(Status.OK)}`);
      self.return(Status.OK);
    },
  },

  'Thread::Current::Exit': { enter: ({ system, task }) => terminate(system, task) },
} satisfies KernelFunctions;
