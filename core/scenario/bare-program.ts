import { kernelOn } from '../architectures/parts';
import type { Program } from '../kernels/kernel';
import { linux } from '../kernels/linux';
import type { Scenario } from './scenario';

/** A scenario that only runs a program, and expects nothing of it. */
export function bareProgram(program: Program): Scenario {
  const { path, architecture } = program.image;
  return {
    file: path,
    architecture,
    kernel: linux,
    kernelOptions: [],
    signalNames: linux.signalNames(program),
    constants: kernelOn(linux, architecture).constants,
    code: { kind: 'program', ...program },
    signals: [],
    watches: [],
    events: [],
    regions: [],
    assertions: [],
    invariants: [],
    expectations: [],
    allowances: [],
    limits: {},
  };
}
