import { Status } from '../abi';
import type { Activation, KernelFunctions } from '../activation';
import { interrupt } from '../requests';
import { taskOf, type Vcpu } from '../state';
import { backsOut } from './blocking';

function vcpuAt({ system }: Activation, object: number): Vcpu {
  return system.state.objects[object] as Vcpu;
}

/** A long operation: it never blocks, so it has to poll. */
export const VCPU_FUNCTIONS = {
  sys_vcpu_enter: { enter: (self) => self.call('Vcpu::Enter', 'return', { object: self.target('vcpu') }) },

  'Vcpu::Enter': {
    enter(self) {
      if (self.tryLock()) self.frame.stage = 'poll';
      else self.return(Status.BAD_STATE);
    },
    /** Before each entry to the guest, and so after each VMEXIT. */
    poll(self) {
      if (backsOut(self)) return;
      const vcpu = vcpuAt(self, self.frame.object!);
      if (!vcpu.kicked) return self.call('guest', 'poll');
      vcpu.kicked = false;
      self.return(Status.CANCELED);
    },
  },

  /** A guest operating system that spins, and never exits of its own accord. */
  guest: { enter() {} },

  sys_vcpu_kick: {
    enter(self) {
      const vcpu = vcpuAt(self, self.target('vcpu'));
      vcpu.kicked = true;
      const runner = vcpu.lockOwner === undefined ? undefined : taskOf(self.system, vcpu.lockOwner);
      if (runner?.state === 'RUNNING') interrupt(runner);
      self.return(Status.OK);
    },
  },
} satisfies KernelFunctions;
