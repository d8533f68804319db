import type { KernelModel } from '../kernel';
import { CHANNEL_NAMES } from './channels';
import { CONSTANTS } from './constants';
import { Tops20Monitor } from './monitor';

export const tops20: KernelModel = {
  name: 'tops20',
  summary: 'TOPS-20: 36 interrupt channels on 3 priority levels, and no signals',
  options: {},
  // An interrupt routine starts on the interrupted stack pointer, and CHNTAB is in the program's memory.
  signalsInUserMode: true,
  runsPrograms: false,
  signalNames: () => CHANNEL_NAMES,
  on: ({ tops20: port }) => port && { constants: CONSTANTS, boot: (host) => new Tops20Monitor(host, port) },
};
