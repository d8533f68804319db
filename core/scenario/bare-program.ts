import { kernelOn } from '../architectures/parts';
import type { Program } from '../kernels/kernel';
import { linux } from '../kernels/linux';
import { startOf } from './reporter';
import type { Scenario } from './scenario';

/** A scenario that only runs a program, and expects nothing of it: no process's end stops the others. */
export function bareProgram(program: Program): Scenario {
  const { path, architecture } = program.image;
  const span = startOf(path);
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
    allowances: [
      { kind: 'exit', span, text: 'allow exit' },
      { kind: 'failure', failure: 'crash', span, text: 'allow crash' },
    ],
    limits: {},
  };
}
