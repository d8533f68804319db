import type { Registers } from '../../../cpu/registers';
import { Request, Status } from '../abi';
import { type Activation, type KernelFunctions, ZirconRefusal } from '../activation';
import {
  GENERAL_REGS,
  generalRegistersSize,
  OTHER_STATE_KINDS,
  readGeneralRegisters,
  writeGeneralRegisters,
} from '../general-registers';
import { killProcess, resume, suspend } from '../requests';
import { taskOf } from '../state';
import { objectSignalsOf, wakeObservers } from '../waits';

/** Checks the arguments that reading and writing a thread's state have in common. */
function suspendedRegisters(self: Activation): Registers {
  const { host } = self.system;
  const id = self.target('thread');
  const kind = self.uint32(1);
  if (OTHER_STATE_KINDS.includes(kind)) {
    host.unsupported(`thread state of kind ${kind}`);
    throw new ZirconRefusal(Status.NOT_SUPPORTED);
  }
  if (kind !== GENERAL_REGS || self.pointer(3) !== generalRegistersSize(self.system.port)) {
    throw new ZirconRefusal(Status.INVALID_ARGS);
  }
  if (taskOf(self.system, id).state !== 'SUSPENDED') throw new ZirconRefusal(Status.BAD_STATE);
  return host.thread(id).registers;
}

/** How user mode makes requests, and waits for them to be met. */
export const TASK_FUNCTIONS = {
  sys_task_suspend: {
    enter(self) {
      const { system } = self;
      // No thread may suspend itself, and the only process is its own.
      if (self.handle().kind === 'process') return self.return(Status.NOT_SUPPORTED);
      const target = self.target('thread');
      if (target === self.task.id) return self.return(Status.NOT_SUPPORTED);
      const token = self.reserveHandle(1);
      if (!suspend(system, taskOf(system, target))) return self.return(Status.BAD_STATE);
      system.state.handles[token] = { kind: 'suspend token', target };
      self.return(Status.OK);
    },
  },

  sys_handle_close: {
    enter(self) {
      const { system } = self;
      if (self.uint32(0) === 0) return self.return(Status.OK);
      const handle = self.handle();
      const { handles } = system.state;
      handles[self.uint32(0)] = undefined;
      handles.length = handles.findLastIndex(Boolean) + 1;
      if (handle.kind === 'suspend token') resume(system, taskOf(system, handle.target));
      wakeObservers(system);
      self.return(Status.OK);
    },
  },

  sys_task_kill: {
    enter(self) {
      const { kind } = self.handle();
      if (kind !== 'process') return self.return(kind === 'thread' ? Status.NOT_SUPPORTED : Status.WRONG_TYPE);
      killProcess(self.system, { kind: 'killed', signal: Request.KILL, detail: 'zx_task_kill' }, self.task);
      self.return(Status.OK);
    },
  },

  sys_process_exit: {
    enter(self) {
      killProcess(self.system, { kind: 'exit', status: Number(self.int64(0)) }, self.task);
      self.return(Status.OK);
    },
  },

  sys_thread_exit: { enter: (self) => self.call('Thread::Current::Exit', 'return') },

  sys_object_wait_one: {
    enter(self) {
      const { kind } = self.handle();
      if (kind !== 'thread') {
        if (kind === 'process') self.system.host.unsupported('zx_object_wait_one on a process');
        return self.return(Status.NOT_SUPPORTED);
      }
      const thread = (self.frame.thread = self.target('thread'));
      const awaited = { kind, thread, handle: self.uint32(0), signals: self.uint32(1) };
      self.task.wait = { awaited, deadline: self.int64(2), interruptible: true };
      self.call('WaitQueue::BlockEtc', 'woken');
    },
    woken(self) {
      const observed = self.frame.observed ?? objectSignalsOf(taskOf(self.system, self.frame.thread!));
      if (self.pointer(3) !== 0) self.space.writeUint(self.pointer(3), 4, BigInt(observed));
      self.return(self.received);
    },
  },

  sys_thread_read_state: {
    enter(self) {
      const bytes = readGeneralRegisters(self.system, suspendedRegisters(self));
      self.space.write(self.pointer(2), bytes);
      self.return(Status.OK);
    },
  },

  sys_thread_write_state: {
    enter(self) {
      const registers = suspendedRegisters(self);
      writeGeneralRegisters(self.system, registers, self.space.read(self.pointer(2), self.pointer(3)));
      self.return(Status.OK);
    },
  },
} satisfies KernelFunctions;
