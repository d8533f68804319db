import type { InstructionSet } from '../cpu/instruction-set';
import type { Registers } from '../cpu/registers';
import type { Module } from '../image/image';
import type { Ending, KernelHost, Process, Thread } from '../kernels/kernel-host';
import type { Memory } from '../memory/memory';
import type { AssemblyCode, Scenario } from '../scenario/scenario';
import type { Address } from '../support/architecture';
import type { Files } from '../support/files';
import { mapImage, prepareThread } from './assembly-start';
import { advanceOrders, type OrderProgress } from './expectations';
import { Journal } from './journal';
import type { Outcome } from './outcome';
import { type ProcessRecord, Tasks, type ThreadRecord } from './tasks';
import type { MachineEvent, Output } from './trace';

export interface RecipientOffer {
  readonly candidates: readonly number[];
  readonly token: number;
}

/** The machine's own small state. Every field holds an immutable value. */
export interface Standing {
  steps: number;
  current: number;
  /** The last step count at which a thread came to a new boundary in user code. */
  reachedAt: number;
  /** The current thread has given up the processor. */
  yielded: boolean;
  offers: readonly RecipientOffer[];
  orders: OrderProgress;
  outcome: Outcome | undefined;
}

/** Everything in a machine that a kernel can act on. */
export class World implements KernelHost {
  readonly tasks = new Tasks();
  readonly journal = new Journal();
  standing: Standing;
  /** What the kernel was asked for and lacks, in any run of this machine: a restore does not take it back. */
  readonly gaps = new Set<string>();
  onEvent: ((event: MachineEvent) => void) | undefined;
  /** When set, it takes the output in place of the journal. */
  onOutput: ((output: Output) => void) | undefined;
  onGlance: ((thread: Thread, address: Address, length: number) => void) | undefined;

  constructor(
    readonly scenario: Scenario,
    readonly instructionSet: InstructionSet,
    readonly memory: Memory,
    readonly files: Files,
  ) {
    const orders = scenario.expectations.map(() => 0);
    this.standing = { steps: 0, current: 1, reachedAt: -1, yielded: false, offers: [], orders, outcome: undefined };
  }

  get threads(): readonly ThreadRecord[] {
    return this.tasks.threads;
  }

  thread(id: number): ThreadRecord {
    return this.tasks.threads[id - 1];
  }

  process(id: number): ProcessRecord {
    return this.tasks.processes[id - 1];
  }

  createProcess(parent?: Process): ProcessRecord {
    const space = parent ? this.memory.forkSpace(parent.space) : this.memory.createSpace();
    return this.tasks.addProcess(space, parent?.modules ?? []);
  }

  clearProcess({ id }: Process): void {
    const process = this.process(id);
    this.memory.destroySpace(process.space);
    process.space = this.memory.createSpace();
    process.modules = [];
    for (const thread of this.tasks.live) {
      if (thread.process !== process) continue;
      thread.stackAnchor = undefined;
      thread.interruptions = [];
    }
  }

  addModule({ id, modules }: Process, module: Module): void {
    this.process(id).modules = [...modules, module];
  }

  createThread({ id }: Process, registers: Registers, name?: string): ThreadRecord {
    return this.tasks.addThread(this.process(id), registers, name);
  }

  reloadScenario(process: Process): void {
    const { image } = this.assemblyCode();
    this.clearProcess(process);
    mapImage(this.process(process.id).space, image);
    this.addModule(this.process(process.id), { image, bias: 0 });
  }

  prepareThread({ space }: Process, id: number, entry: Address): Registers {
    return prepareThread(space, this.instructionSet, this.assemblyCode(), id - 1, entry);
  }

  endThread({ id }: Thread): void {
    this.tasks.endThreads((thread) => thread.id === id);
  }

  endProcess({ id }: Process, ending: Ending): void {
    const process = this.process(id);
    if (process.ending) return;
    process.ending = ending;
    this.tasks.endThreads((thread) => thread.process === process);
    // The first process's memory is still needed, by `expect` lines and by the debugger.
    if (id !== 1) this.memory.destroySpace(process.space);
  }

  record(name: string, thread: Thread, signal?: number, detail?: string): void {
    const event = { step: this.standing.steps, thread: thread.id, name, signal, pc: thread.registers.pc, detail };
    this.journal.addEvent(event);
    this.standing.orders = advanceOrders(this.scenario, this.standing.orders, event);
    this.onEvent?.(event);
  }

  offerRecipients(candidates: readonly Thread[], token: number): void {
    this.standing.offers = [...this.standing.offers, { candidates: candidates.map(({ id }) => id), token }];
  }

  glance(thread: Thread, address: Address, length: number): Uint8Array {
    const bytes = thread.process.space.peek(address, length);
    this.onGlance?.(thread, address, bytes.length);
    return bytes;
  }

  yield(): void {
    this.standing.yielded = true;
  }

  output(stream: Output['stream'], bytes: Uint8Array): void {
    const output = { step: this.standing.steps, stream, bytes: bytes.slice() };
    if (this.onOutput) this.onOutput(output);
    else this.journal.addOutput(output);
  }

  unsupported(what: string): void {
    this.gaps.add(what);
  }

  private assemblyCode(): AssemblyCode {
    const { code } = this.scenario;
    if (code.kind !== 'assembly') throw new Error('A kernel lays out a program by itself');
    return code;
  }
}
