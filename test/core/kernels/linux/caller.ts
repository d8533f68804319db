import { kernelOn } from '../../../../core/architectures/parts';
import { linux } from '../../../../core/kernels/linux';
import { ERRNO } from '../../../../core/kernels/linux/abi/errno';
import type { Machine } from '../../../../core/machine/machine';
import type { MachineThread } from '../../../../core/machine/thread';
import type { Architecture } from '../../../../core/support/architecture';
import { startText } from './support';

export const SCRATCH = 0x1000_0000;
export const SCRATCH_SIZE = 0x10000;

type Argument = number | bigint | string | Uint8Array;

/** Makes system calls straight into a machine's kernel, with no guest code. */
export class Caller {
  readonly constants;

  constructor(readonly machine: Machine) {
    this.constants = kernelOn(linux, machine.instructionSet.architecture).constants;
    machine.current.process.space.map(SCRATCH, SCRATCH_SIZE, 3);
  }

  static idle(architecture: Architecture) {
    return new Caller(startText(`arch ${architecture}\nasm {\nmain: ret\n}`).machine);
  }

  constant(name: string) {
    return Number(this.constants.get(name)!);
  }

  /** Strings and bytes are passed by address. An error comes back as its name. */
  call(name: string, ...args: Argument[]) {
    const thread = this.machine.threads[0];
    const values = args.map((argument, index) => {
      if (typeof argument === 'number' || typeof argument === 'bigint') return BigInt(argument);
      const address = SCRATCH + 0x2000 * (index + 1);
      thread.process.space.write(address, typeof argument === 'string' ? Buffer.from(`${argument}\0`) : argument);
      return BigInt(address);
    });
    this.enter(thread, this.constant(`SYS_${name}`), values);
    const result = Number(
      BigInt.asIntN(64, thread.registers.get(this.machine.instructionSet.convention.systemCall.result)),
    );
    return result < 0 ? Object.entries(ERRNO).find(([, number]) => number === -result)![0] : result;
  }

  enter(thread: MachineThread, number: number, values: bigint[]) {
    const { systemCall } = this.machine.instructionSet.convention;
    systemCall.arguments.forEach((slot, index) => thread.registers.set(slot, values[index] ?? 0n));
    thread.registers.set(systemCall.number, BigInt(number));
    this.machine.kernel.trap(thread, { kind: 'system-call' });
  }

  /** How many times the call succeeds, and the error that it then gives. */
  untilRefused(name: string, ...args: Argument[]) {
    for (let count = 0; ; count++) {
      const result = this.call(name, ...args);
      if (typeof result === 'string') return [count, result];
    }
  }
}
