import { posixSignalConstants } from '../common/posix-signals';
import type { KernelModel } from '../kernel';
import { ERRNO, FIRST_REAL_TIME, SA, SIG, SIGNAL_NAMES, SS } from './abi';
import { ACTION_FLAGS, CALLS, MIN_SIGNAL_STACK } from './calls';
import { CONTEXT_OFFSETS, type FtlPort } from './context';
import { FtlKernel } from './ftl-kernel';
import { VARIABLES } from './variables';

type Constant = readonly [string, number | bigint];

function prefixed(prefix: string, group: Readonly<Record<string, number | bigint>>): Constant[] {
  return Object.entries(group).map(([name, value]) => [prefix + name, value]);
}

function namedConstants(port: FtlPort): ReadonlyMap<string, bigint> {
  const constants: Constant[] = [
    ...posixSignalConstants(FIRST_REAL_TIME),
    ...Array.from(CALLS.keys(), (name): Constant => [`SYS_${name}`, port.callNumbers.get(name)!]),
    ...ACTION_FLAGS.map((name): Constant => [`SA_${name}`, SA[name]]),
    ...prefixed('', { ...ERRNO, MINSIGSTKSZ: MIN_SIGNAL_STACK }),
    ...prefixed('SIG_', SIG),
    ...prefixed('SS_', { ONSTACK: SS.ONSTACK, DISABLE: SS.DISABLE }),
    ...prefixed('FTL_CONTEXT_', { ...CONTEXT_OFFSETS, SIZE: port.size }),
  ];
  return new Map(constants.map(([name, value]) => [name, BigInt(value)]));
}

export const ftl: KernelModel = {
  name: 'ftl',
  summary: "FTL OS: Linux's interface, with mailboxes, and contexts chained on the user stack",
  options: {},
  signalsInUserMode: false,
  runsPrograms: false,
  finalCalls: ['SYS_exit', 'SYS_exit_group'],
  events: ['deferred', 'handled'],
  variables: VARIABLES,
  signalNames: () => SIGNAL_NAMES,
  on: ({ ftl: port }) => port && { constants: namedConstants(port), boot: (host) => new FtlKernel(host, port) },
};
