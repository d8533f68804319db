import type { KernelModel } from '../kernel';
import { CONSTANTS, SIGNAL_NAMES } from './abi';
import { RedoxKernel } from './redox-kernel';

export const redox: KernelModel = {
  name: 'redox',
  summary: 'Redox: the kernel sets bits in memory that it shares with a trampoline in user space',
  options: {},
  events: ['deferred'],
  signalsInUserMode: true,
  runsPrograms: false,
  finalCalls: ['SYS_exit', 'SYS_terminate'],
  signalNames: () => SIGNAL_NAMES,
  on: ({ redox: port }) => port && { constants: CONSTANTS, boot: (host) => new RedoxKernel(host, port) },
};
