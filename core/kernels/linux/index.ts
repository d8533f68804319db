import { posixSignalNames } from '../common/posix-signals';
import type { KernelModel, Program, SignalNames } from '../kernel';
import { GLIBC_SIGRTMIN, MUSL_SIGRTMIN, namedConstants } from './abi/constants';
import { LinuxKernel } from './linux-kernel';
import { usesMusl } from './program';

const GLIBC_NAMES = posixSignalNames(GLIBC_SIGRTMIN);
const MUSL_NAMES = posixSignalNames(MUSL_SIGRTMIN);
const namesByProgram = new WeakMap<Program, SignalNames>();

function signalNames(program?: Program): SignalNames {
  if (!program) return GLIBC_NAMES;
  if (!namesByProgram.has(program)) namesByProgram.set(program, usesMusl(program) ? MUSL_NAMES : GLIBC_NAMES);
  return namesByProgram.get(program)!;
}

export const linux: KernelModel = {
  name: 'linux',
  summary: 'Linux: masks, queues and signal frames kept by the kernel',
  options: {},
  signalsInUserMode: false,
  runsPrograms: true,
  signalNames,
  on: ({ linux: port }) =>
    port && { constants: namedConstants(port), boot: (host) => new LinuxKernel(host, port, signalNames) },
};
