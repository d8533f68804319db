import fs from 'node:fs';
import { openProgram } from '../../core/architectures/parts';
import { describeShortfall } from '../../core/machine/shortfall';
import type { GuestOutput } from '../../core/monitors/monitor';
import { bareProgram } from '../../core/scenario/bare-program';
import { LivelockWatch } from '../../core/schedule/livelock/livelock-watch';
import { Run } from '../../core/schedule/run';
import { InputError } from '../../core/support/diagnostic';
import { nodeFiles } from '../../host/node-files';
import { normalizePath } from '../../host/paths';
import { EXIT_STATUS } from '../status';
import { cannotWrite, complain } from '../streams';

const KILLED_BY_SIGNAL = 128;
const SIGPIPE = 13;
const DESCRIPTORS = { stdout: 1, stderr: 2 };

export async function exec(path: string, args: string[], { sysroot }: { readonly sysroot?: string }): Promise<number> {
  const files = nodeFiles();
  const program = openProgram(files, normalizePath(path), {
    arguments: args,
    folder: normalizePath('.'),
    sysroot: sysroot && normalizePath(sysroot),
  });
  const run = new Run(bareProgram(program), files);
  const { machine } = run;
  machine.keep(false, false);
  const passer = { output: passOn };
  machine.attach(passer);
  while (!machine.outcome && !machine.processes[0].ending) run.advance(Infinity);
  machine.detach(passer);
  finishChildren(run);

  for (const gap of machine.warnings) complain(`warning: not modelled: ${gap}`);
  const { outcome } = machine;
  const { ending } = machine.processes[0];
  if (outcome && 'reason' in outcome)
    complain(`incomplete: ${await describeShortfall(machine.instructionSet, outcome)}`);
  if (ending?.kind === 'exit') return ending.status;
  if (ending) return KILLED_BY_SIGNAL + ending.signal;
  if (outcome?.kind === 'failed') complain(`${outcome.failure.kind}: ${outcome.failure.message}`);
  return EXIT_STATUS[outcome?.kind === 'failed' ? 'fail' : 'incomplete'];
}

/** Runs what outlives the first process until it ends, or is seen to wait or loop for ever, as a daemon does. */
function finishChildren(run: Run): void {
  const { machine } = run;
  const watch = new LivelockWatch(run);
  const written: GuestOutput[] = [];
  machine.attach({ output: (piece) => written.push(piece) });
  while (!machine.outcome) {
    const before = machine.steps;
    watch.advance(Infinity);
    const wasLookingAhead = machine.steps === before || run.progress.cycle;
    for (const piece of written.splice(0)) if (!wasLookingAhead) passOn(piece);
  }
}

/** Synchronous, because the run never yields to the event loop, and a slow reader should slow the guest. */
function passOn({ stream, bytes }: GuestOutput): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += fs.writeSync(DESCRIPTORS[stream], bytes, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE') process.exit(KILLED_BY_SIGNAL + SIGPIPE);
      if (code !== 'EAGAIN') throw new InputError(cannotWrite("the program's output", error));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
