import type { InstructionSet } from '../../cpu/instruction-set';
import type { Trap } from '../../cpu/processor';
import { describeAddress } from '../../image/modules';
import type { Thread } from '../../kernels/kernel-host';
import { pageFloor } from '../../memory/address-space';
import type { MonitorHost } from '../../monitors/monitor';
import { isTrue } from '../../scenario/conditions';
import { hex, toAddress } from '../../support/architecture';
import type { Shortfall } from '../shortfall';

export function describeTrap(trap: Trap): string {
  switch (trap.kind) {
    case 'page-fault':
      return `${trap.access} at ${hex(trap.address)}, which is ${trap.mapped ? 'protected' : 'not mapped'}`;
    case 'undefined':
      return 'undefined instruction';
    case 'breakpoint':
    case 'breakpoint-after':
      return 'breakpoint instruction';
    default:
      return `${trap.kind} fault`;
  }
}

export function isDeferredFault(host: MonitorHost, thread: Thread, trap: Trap): boolean {
  const watch = host.scenario.watches.find(({ name }) => name === 'fault_page');
  if (!watch || trap.kind !== 'page-fault') return false;
  const page = host.evaluate(watch.expression, thread);
  // Before a program has made its page the watch is likely null, and a null pointer is an ordinary fault.
  return isTrue(page) && pageFloor(toAddress(page)) === pageFloor(toAddress(trap.address));
}

/** For a thread that stands at an instruction which is valid on real processors, and which Sigstep lacks. */
export function unimplementedAt(instructionSet: InstructionSet, { registers: { pc }, process }: Thread): Shortfall {
  const fetched = process.space.peek(pc, instructionSet.maxInstructionLength);
  const lifted = instructionSet.lift(fetched, pc);
  const bytes = lifted === 'truncated' ? fetched : fetched.subarray(0, lifted.length);
  const encoding = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
  const name = instructionSet.mnemonic(fetched);
  const place = describeAddress(process.modules, pc);
  const reason = `The instruction ${name ? `${name} ` : ''}at ${place} (bytes ${encoding}) is not implemented`;
  return { reason, instruction: { address: pc, bytes } };
}
