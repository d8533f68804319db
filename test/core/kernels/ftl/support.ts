import { kernelOn } from '../../../../core/architectures/parts';
import { ftl } from '../../../../core/kernels/ftl';
import type { Architecture } from '../../../../core/support/architecture';
import { itemsOf } from '../../../../core/support/log';
import { startText } from '../linux/support';

export const SCRATCH = 0x1000_0000;
export const SCRATCH_SIZE = 0x10000;
export const HANDLER = 0x5000n;
export const RESTORER = 0x6000n;

/** Drives the kernel of a two-thread scenario by hand, with no guest code. */
export function bench(architecture: Architecture) {
  const threads = 'thread first at main\nthread second at main';
  const { machine } = startText(`arch ${architecture}\nkernel ftl\nasm {\nmain: ret\n}\n${threads}\n`);
  const { kernel } = machine;
  const { convention } = machine.instructionSet;
  const [first, second] = machine.threads;
  const { space } = first.process;
  space.map(SCRATCH, SCRATCH_SIZE, 3);
  const constants = Object.fromEntries(
    Array.from(kernelOn(ftl, architecture).constants, ([name, n]) => [name, Number(n)]),
  );

  /** Stops before `handle_signal`. An array of longs is passed by address. */
  function enter(thread, name, ...args) {
    convention.systemCall.arguments.forEach((slot, index) => {
      const argument = args[index] ?? 0;
      const address = SCRATCH + 0x100 * index;
      if (Array.isArray(argument)) argument.forEach((long, at) => space.writeUint(address + 8 * at, 8, BigInt(long)));
      thread.registers.set(slot, BigInt(Array.isArray(argument) ? address : argument));
    });
    thread.registers.set(convention.systemCall.number, BigInt(constants[`SYS_${name}`] ?? name));
    kernel.trap(thread, { kind: 'system-call' });
    return Number(BigInt.asIntN(64, thread.registers.get(convention.systemCall.result)));
  }

  /** Steps as far as that stage, or else to user mode, and gives the stages that it passed. */
  function advance(thread, until?) {
    const passed = [];
    while (!thread.exited && kernel.activity(thread) === 'kernel') {
      const [stage] = kernel.view.kernelFrames(thread);
      if (stage === until) break;
      passed.push(stage);
      kernel.step(thread);
    }
    return passed;
  }

  function call(name, ...args) {
    const result = enter(first, name, ...args);
    advance(first);
    return result;
  }

  return {
    ...{ machine, kernel, convention, first, second, space, constants, enter, advance, call },
    catchSignal: (signal, flags = 0, mask = 0n, handler = HANDLER) =>
      call('rt_sigaction', signal, [handler, flags, RESTORER, mask], 0, 8),
    setMask: (mask) => call('rt_sigprocmask', constants.SIG_SETMASK, [mask], 0, 8),
    send: (signal, toProcess = false) => kernel.send({ signal, thread: first, toProcess }),
    variable: (name) => kernel.variable(first, name),
    signalsOf: (event) => itemsOf(machine.events).flatMap(({ name, signal }) => (name === event ? [signal] : [])),
  };
}
