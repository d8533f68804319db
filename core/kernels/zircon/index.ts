import type { KernelModel } from '../kernel';
import { abiConstants, REQUEST_NAMES } from './abi';
import { generalRegisterConstants, type ZirconPort } from './general-registers';
import { variableConstants, VARIABLES } from './variables';
import { ZirconKernel } from './zircon-kernel';

function constants(port: ZirconPort): Map<string, bigint> {
  const all = [...abiConstants(), ...variableConstants(), ...generalRegisterConstants(port)];
  return new Map(all.map(([name, value]) => [name, BigInt(value)]));
}

export const zircon: KernelModel = {
  name: 'zircon',
  summary: 'Zircon: suspend and kill are requests, which a thread meets at the edge of the kernel',
  options: {
    'no-ipi': 'A request sends no interrupt to a running thread',
    'forced-kill': 'A kill ends the thread where it stands, with no unwinding',
  },
  signalsInUserMode: false,
  runsPrograms: false,
  events: ['deferred', 'handled'],
  variables: VARIABLES,
  signalNames: () => REQUEST_NAMES,
  on: ({ zircon: port }) =>
    port && { constants: constants(port), boot: (host, options) => new ZirconKernel(host, port, options) },
};
