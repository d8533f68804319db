import { statusName } from '../../../../core/kernels/zircon/abi';
import { Machine } from '../../../../core/machine/machine';
import { itemsOf } from '../../../../core/support/log';
import { loadText, memoryFiles } from '../../../support/scenario';

export const SCRATCH = 0x10_0000;
export const SCRATCH_SIZE = 4096;
export const [A, B, C] = [1, 2, 3];
const MOST_STEPS = 100;

const scenarios = new Map();

function scenarioOf(architecture, options) {
  const text = `arch ${architecture}\nkernel zircon ${options}\nasm {\nidle: ret\n}\n${['a', 'b', 'c'].map((name) => `thread ${name} at idle\n`).join('')}`;
  if (!scenarios.has(text)) scenarios.set(text, loadText(text));
  return scenarios.get(text);
}

/** Three threads with no code, whose system calls and kernel steps a test makes by hand. */
export class Driver {
  readonly machine;
  readonly kernel;
  readonly space;

  constructor(architecture = 'arm64', options = '') {
    this.machine = new Machine(scenarioOf(architecture, options), memoryFiles());
    this.kernel = this.machine.kernel;
    this.space = this.thread(A).process.space;
    this.space.map(SCRATCH, SCRATCH_SIZE, 3);
  }

  thread(id) {
    return this.machine.threads[id - 1];
  }

  /** A number, or the name of a constant. */
  value(word) {
    return BigInt(typeof word === 'string' ? this.machine.scenario.constants.get(word) : word);
  }

  /** Makes a system call, and takes no step of it. */
  enter(id, call, ...args) {
    const { systemCall } = this.machine.instructionSet.convention;
    const { registers } = this.thread(id);
    registers.set(systemCall.number, this.value(typeof call === 'string' ? `ZX_SYS_${call}` : call));
    systemCall.arguments.forEach((slot, index) => registers.set(slot, this.value(args[index] ?? 0)));
    this.kernel.trap(this.thread(id), { kind: 'system-call' });
  }

  call(id, call, ...args) {
    this.enter(id, call, ...args);
    return this.run(id);
  }

  /** Steps until `isThere`, or the thread has left the kernel or stopped. Gives its status, or else its state. */
  run(id, isThere = () => false) {
    const thread = this.thread(id);
    for (let steps = 0; steps < MOST_STEPS && this.machine.activity(thread) === 'kernel' && !isThere(); steps++) {
      this.kernel.step(thread);
    }
    return this.machine.activity(thread) === 'user'
      ? statusName(Number(this.result(id)))
      : this.show(id, 'thread_state');
  }

  runTo(id, name) {
    this.run(id, () => this.frames(id)[0] === name);
  }

  result(id) {
    return BigInt.asIntN(64, this.thread(id).registers.get(this.machine.instructionSet.convention.systemCall.result));
  }

  send(id, name, toProcess = false) {
    this.kernel.send({ signal: Number(this.value(name)), thread: this.thread(id), toProcess });
  }

  frames(id) {
    return this.kernel.view.kernelFrames(this.thread(id));
  }

  show(id, name) {
    const { format = String } = this.machine.scenario.kernel.variables.get(name);
    return format(this.kernel.variable(this.thread(id), name));
  }

  get events() {
    const { signalNames } = this.machine.scenario;
    return itemsOf(this.machine.events).map(({ name, signal }) => `${name} ${signalNames.name(signal)}`);
  }

  get ending() {
    return this.thread(A).process.ending;
  }
}
