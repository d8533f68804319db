import { MemoryFault } from '../../../memory/address-space';
import { isInterruption, Status } from '../abi';
import { Activation, type KernelFunction, ZirconRefusal } from '../activation';
import { MAX_DEBUG_WRITE } from '../limits';
import type { FunctionName, ZirconSystem, ZirconThread } from '../state';
import { BLOCKING_FUNCTIONS } from './blocking';
import { EDGE_FUNCTIONS } from './edge';
import { PORT_FUNCTIONS } from './ports';
import { TASK_FUNCTIONS } from './tasks';
import { VCPU_FUNCTIONS } from './vcpu';

const KERNEL_FUNCTIONS: Record<FunctionName, KernelFunction> = {
  ...EDGE_FUNCTIONS,
  ...BLOCKING_FUNCTIONS,
  ...PORT_FUNCTIONS,
  ...TASK_FUNCTIONS,
  ...VCPU_FUNCTIONS,

  sys_clock_get_monotonic: {
    enter(self) {
      // Its result is a time, and no status.
      self.setResult(self.system.state.now);
      self.caller!.stage = 'safePoint';
      self.return();
    },
  },

  sys_debug_write: {
    enter(self) {
      const length = Math.min(self.pointer(1), MAX_DEBUG_WRITE);
      if (length > 0) self.system.host.output('stdout', self.space.read(self.pointer(0), length));
      self.return(Status.OK);
    },
  },
};

/** Runs the next stage of the thread's innermost kernel function. */
export function stepFunction(system: ZirconSystem, task: ZirconThread): void {
  const self = new Activation(system, task);
  const { name, stage } = self.frame;
  // An interruption makes each function return at once, up to the edge.
  if (stage === 'return' || (self.caller && isInterruption(self.received))) return self.return(self.received);
  try {
    KERNEL_FUNCTIONS[name][stage](self);
  } catch (error) {
    if (error instanceof ZirconRefusal) self.return(error.status);
    else if (error instanceof MemoryFault) self.call('exception_handler', 'return');
    else throw error;
  }
}
