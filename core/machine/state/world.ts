import type { InstructionSet } from '../../cpu/instruction-set';
import type { Registers } from '../../cpu/registers';
import type { Module } from '../../image/image';
import {
  type Ending,
  EVERYTHING,
  IDLING,
  type KernelHost,
  type KernelKey,
  type Process,
  type Thread,
} from '../../kernels/kernel-host';
import type { AddressSpace } from '../../memory/address-space';
import type { Memory } from '../../memory/memory';
import { type GuestOutput, ONLOOKER } from '../../monitors/monitor';
import type { Allowance, AssemblyCode, Scenario } from '../../scenario/scenario';
import { countedEvents } from '../../scenario/survey';
import type { Address } from '../../support/architecture';
import type { Files } from '../../support/files';
import { emptyCoverage } from '../coverage';
import { eventKey } from '../effects';
import type { Outcome } from '../outcome';
import { mapImage, prepareThread } from './assembly-memory';
import { Journal } from './journal';
import { MonitorSet } from './monitor-set';
import { type ProcessRecord, Tasks, type ThreadRecord } from './tasks';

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
  /** Its yields make no other thread run. */
  stays: boolean;
  offers: readonly RecipientOffer[];
  /** The time, for a kernel that keeps none. */
  counter: bigint;
  /** What this run has asked for that is not modelled. */
  gaps: readonly string[];
  outcome: Outcome | undefined;
}

/** Everything in a machine that a kernel can act on. */
export class World implements KernelHost {
  readonly tasks = new Tasks();
  readonly journal = new Journal();
  standing: Standing;
  coverage = emptyCoverage();
  readonly monitors: MonitorSet;
  readonly countedEvents: ReadonlySet<string>;
  /** The processes that the present step has ended, whose memory goes when it is over, and the one that it has cleared. */
  readonly endedProcesses: ProcessRecord[] = [];
  clearedProcess: ProcessRecord | undefined;
  /** The kernel has named all that the present step uses. */
  isConfined = false;
  /** What is read just now is read for a condition that has one answer in all threads. */
  isOnlooker = false;

  constructor(
    readonly scenario: Scenario,
    readonly instructionSet: InstructionSet,
    readonly memory: Memory,
    readonly files: Files,
  ) {
    this.monitors = new MonitorSet(memory);
    this.countedEvents = new Set(countedEvents(scenario));
    this.standing = {
      steps: 0,
      current: 1,
      reachedAt: -1,
      yielded: false,
      stays: false,
      offers: [],
      counter: 0n,
      gaps: [],
      outcome: undefined,
    };
  }

  get threads(): readonly ThreadRecord[] {
    return this.tasks.threads;
  }

  get current(): ThreadRecord {
    return this.thread(this.standing.current);
  }

  /** Who the present step's effects belong to. */
  get reader(): number {
    return this.isOnlooker ? ONLOOKER : this.standing.current;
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
    this.clearedProcess = process;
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
    return this.tasks.addThread(this.process(id), registers, name, this.standing.steps > 0 ? this.current : undefined);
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
    this.touch(EVERYTHING, true);
    this.tasks.endThreads((thread) => thread.id === id);
  }

  endProcess({ id }: Process, ending: Ending): void {
    const process = this.process(id);
    if (process.ending) return;
    process.ending = ending;
    this.touch(EVERYTHING, true);
    for (const monitor of this.monitors.on.processEnded) monitor.processEnded(ending, id === 1);
    this.tasks.endThreads((thread) => thread.process === process);
    // The first process's memory is still needed, by `expect` lines and by the debugger.
    if (id !== 1) this.endedProcesses.push(process);
  }

  endBorrower(ending: Ending): void {
    for (const monitor of this.monitors.on.processEnded) monitor.processEnded(ending, false);
  }

  noteTime(nanoseconds: bigint): void {
    for (const monitor of this.monitors.on.time) monitor.time(nanoseconds);
  }

  noteAllowed(allowance: Allowance): void {
    this.coverage.allowed.add(allowance);
  }

  record(name: string, thread: Thread, signal?: number, detail?: string): void {
    const event = { step: this.standing.steps, thread: thread.id, name, signal, pc: thread.registers.pc, detail };
    this.journal.addEvent(event);
    if (this.countedEvents.has(name)) this.touch(eventKey(name), true);
    for (const monitor of this.monitors.on.event) monitor.event(event);
  }

  offerRecipients(candidates: readonly Thread[], token: number): void {
    this.touch(EVERYTHING, true);
    this.standing.offers = [...this.standing.offers, { candidates: candidates.map(({ id }) => id), token }];
  }

  inspect(thread: Thread, address: Address, length: number): Uint8Array {
    const bytes = thread.process.space.peek(address, length);
    this.noteInspection(thread.process.space, address, bytes.length, thread.id);
    return bytes;
  }

  noteInspection(space: AddressSpace, address: Address, size: number, thread: number): void {
    for (const monitor of this.monitors.on.inspection) monitor.inspection(space, address, size, thread);
  }

  confine(): void {
    this.isConfined = true;
  }

  touch(key: KernelKey, write: boolean): void {
    if (key === EVERYTHING) this.memory.unmute();
    for (const monitor of this.monitors.on.kernelAccess) monitor.kernelAccess(key, write, this.reader);
  }

  yield(): void {
    this.touch(IDLING, false);
    this.standing.yielded = !this.standing.stays;
  }

  output(stream: GuestOutput['stream'], bytes: Uint8Array): void {
    const output = { step: this.standing.steps, stream, bytes: bytes.slice() };
    this.journal.addOutput(output);
    for (const monitor of this.monitors.on.output) monitor.output(output);
  }

  unsupported(what: string, missing?: string): boolean {
    const allowance = this.scenario.allowances.find(
      (each) =>
        (each.kind === 'missing-call' && each.name === missing) ||
        (each.kind === 'missing-file' && each.path === missing),
    );
    if (allowance) {
      this.noteAllowed(allowance);
    } else {
      this.coverage.gaps.add(what);
      if (!this.standing.gaps.includes(what)) this.standing.gaps = [...this.standing.gaps, what];
    }
    return allowance !== undefined;
  }

  private assemblyCode(): AssemblyCode {
    const { code } = this.scenario;
    if (code.kind !== 'assembly') throw new Error('A kernel lays out a program by itself');
    return code;
  }
}
