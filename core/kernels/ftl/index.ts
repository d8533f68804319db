import type { Architecture } from '../../support/architecture';
import { posixSignalConstants } from '../common/posix-signals';
import type { KernelModel } from '../kernel';
import { SYSTEM_CALL_NUMBERS } from '../linux/abi/system-call-numbers';
import { ERRNO, FIRST_REAL_TIME, SA, SIG, SIGNAL_NAMES, SS } from './abi';
import { ACTION_FLAGS, CALLS, MIN_SIGNAL_STACK } from './calls';
import { CONTEXT_FORMATS, CONTEXT_OFFSETS } from './context';
import { FtlKernel } from './ftl-kernel';
import { VARIABLES } from './variables';

type Constant = readonly [string, number | bigint];

function prefixed(prefix: string, group: Readonly<Record<string, number | bigint>>): Constant[] {
  return Object.entries(group).map(([name, value]) => [prefix + name, value]);
}

function namedConstants(architecture: Architecture): ReadonlyMap<string, bigint> {
  const constants: Constant[] = [
    ...posixSignalConstants(FIRST_REAL_TIME),
    ...Array.from(CALLS.keys(), (name): Constant => [`SYS_${name}`, SYSTEM_CALL_NUMBERS[architecture].get(name)!]),
    ...ACTION_FLAGS.map((name): Constant => [`SA_${name}`, SA[name]]),
    ...prefixed('', { ...ERRNO, MINSIGSTKSZ: MIN_SIGNAL_STACK }),
    ...prefixed('SIG_', SIG),
    ...prefixed('SS_', { ONSTACK: SS.ONSTACK, DISABLE: SS.DISABLE }),
    ...prefixed('FTL_CONTEXT_', { ...CONTEXT_OFFSETS, SIZE: CONTEXT_FORMATS[architecture].size }),
  ];
  return new Map(constants.map(([name, value]) => [name, BigInt(value)]));
}

const CONSTANTS = { arm64: namedConstants('arm64'), 'x86-64': namedConstants('x86-64') };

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
  constants: (architecture) => CONSTANTS[architecture],
  boot: (host) => new FtlKernel(host),
};
