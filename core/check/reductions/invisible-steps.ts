import { EVERYTHING, type KernelKey } from '../../kernels/kernel-host';
import type { Choice, StepKind } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import { type AddressSpace, Protection } from '../../memory/address-space';
import { NO_ADDRESSES } from '../../support/address-sets';
import type { Address, AddressRange } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import { hashPlain } from '../../support/plain-data';
import { Interference, type Reduction, type ReductionHost, type ReductionModel } from './reduction';
import { Disturbances } from './sharing/disturbances';
import { exclusiveStops } from './sharing/exclusive-stops';
import {
  conflictsIn,
  emptyFootprint,
  type Footprint,
  hasGrown,
  mergeFootprints,
  MOST_DISTURBANCES,
  threadSet,
} from './sharing/footprint';
import { FootprintRecorder } from './sharing/footprint-recorder';
import { type MappingOwners, withOwner } from './sharing/mapping-owners';

/**
 * Partial-order reduction. A step is visible if another thread could notice it, or change what it does. Between two
 * visible steps, one place to switch threads, wake a sleeper or signal another thread is as good as any other, so only
 * the first is tried. Which steps are visible is learnt: each pass records a footprint of their effects.
 */
export const invisibleSteps: ReductionModel<Footprint> = {
  name: 'invisible-steps',
  create: (host) => new InvisibleSteps(host),
  learning: {
    merge: mergeFootprints,
    changesPass: (known, learnt) => hasGrown(conflictsIn(known ?? emptyFootprint()), conflictsIn(learnt)),
  },
};

const BY_OTHER_THREADS = Interference.preemption | Interference.remoteLanding | Interference.timeout;

interface PathNotes {
  /** By thread id, as in a footprint. */
  readonly disturbances: readonly number[];
  readonly owners: MappingOwners;
}

const NO_NOTES: PathNotes = { disturbances: [], owners: [] };

class InvisibleSteps implements Reduction<Footprint> {
  state = NO_NOTES;
  private readonly machine: Machine;
  private readonly disturbances: Disturbances;
  private recorder = new FootprintRecorder(conflictsIn(emptyFootprint()));
  private wasVisible = true;
  /** Accesses are recorded only in company. */
  private isRecording = false;
  private hasRemapped = false;
  private processCount = 0;
  /** The present step must end at the first visible instruction. */
  private isCareful = false;

  constructor(private readonly host: ReductionHost) {
    this.machine = host.machine;
    this.disturbances = new Disturbances(host.machine);
  }

  beginPass(footprint = emptyFootprint()): void {
    this.recorder = new FootprintRecorder(conflictsIn(footprint));
    this.state = NO_NOTES;
    this.afterRestore();
    this.lookForGeneratedCode();
    this.wasVisible = true;
  }

  lessons(): Footprint {
    return this.recorder.footprint;
  }

  prunedHere(): number {
    return this.wasVisible ? 0 : BY_OTHER_THREADS;
  }

  prunedAhead(): number {
    return this.isExposed() ? 0 : BY_OTHER_THREADS;
  }

  stopsAhead(): ReadonlySet<Address> {
    const { instructionSet, current } = this.machine;
    return this.isCareful ? exclusiveStops(instructionSet, current.process.modules) : NO_ADDRESSES;
  }

  beforeStep(choice: Choice | undefined): void {
    this.isCareful = !choice && (this.host.possible & BY_OTHER_THREADS) !== 0;
    this.wasVisible = this.isCareful && this.isExposed();
    this.processCount = this.machine.processes.length;
    if (this.isRecording) this.disturbances.beforeStep(choice);
  }

  afterStep(kind: StepKind, choice: Choice | undefined): void {
    const { machine, recorder } = this;
    const { current, processes } = machine;
    this.wasVisible ||= this.stopsAhead().has(current.registers.pc);
    if (kind !== 'kernel') return;
    const hadCompany = this.isRecording;
    if (hadCompany) for (const thread of this.disturbances.afterStep(choice)) this.countDisturbance(thread);
    if (processes.length > this.processCount && this.isShared(current.process.space)) {
      recorder.copy(current.process.space, threadSet(current.id));
    }
    this.followCompany();
    if (this.hasRemapped || !hadCompany) this.lookForGeneratedCode();
    this.hasRemapped = false;
  }

  afterRestore(): void {
    this.recorder.forgetMappings(this.state.owners);
    this.followCompany();
  }

  hash(hasher: Hasher): void {
    const { disturbances, owners } = this.state;
    hasher.word(Number(this.wasVisible && (this.host.possible & BY_OTHER_THREADS) !== 0));
    hasher.word(disturbances.length).words(disturbances);
    if (owners.length > 0) hashPlain(hasher, owners);
  }

  watchesPage(): boolean {
    return this.isRecording;
  }

  halts(space: AddressSpace, address: Address, size: number, write: boolean): boolean {
    return this.isCareful && this.recorder.access(space, address, size, write, threadSet(this.machine.current.id));
  }

  access(space: AddressSpace, address: Address, size: number, write: boolean): boolean {
    if (!this.isRecording) return true;
    if (!this.recorder.access(space, address, size, write, threadSet(this.machine.current.id))) return true;
    this.wasVisible = true;
    // Only a step that unmutes can make it worth stopping here again.
    return !this.isCareful;
  }

  inspection(space: AddressSpace, address: Address, size: number, thread: number): void {
    if (!this.isRecording) return;
    const conflicts = this.recorder.access(space, address, size, false, threadSet(thread));
    this.wasVisible ||= conflicts && thread === this.machine.current.id;
  }

  kernelAccess(key: KernelKey, write: boolean, thread: number): void {
    const conflicts = this.isRecording && this.recorder.kernelAccess(key, write, threadSet(thread));
    this.wasVisible ||= conflicts || (write && key === EVERYTHING);
  }

  remap(space: AddressSpace, range: AddressRange): void {
    const { id: thread } = this.machine.current;
    this.hasRemapped = true;
    if (!this.isShared(space)) return;
    this.recorder.remap(space, range, threadSet(thread));
    if (space.mappings(range).length > 0) return;
    this.state = { ...this.state, owners: withOwner(this.state.owners, { space: space.id, ...range, thread }) };
  }

  /** Whether a thread besides the current one lives in this space. */
  private isShared(space: AddressSpace): boolean {
    const { liveThreads, current } = this.machine;
    return this.isRecording && liveThreads.some((thread) => thread !== current && thread.process.space === space);
  }

  /** Whether it can matter exactly which instruction the current thread is stopped at. */
  private isExposed(): boolean {
    const { machine } = this;
    const { id } = machine.current;
    const { changesCode, disturbances } = this.recorder.conflicts;
    const most = disturbances[id] ?? 0;
    if (changesCode || most === MOST_DISTURBANCES || (this.state.disturbances[id] ?? 0) < most) return true;
    return machine.openLines().some((line) => machine.threadOfLine(line) === id);
  }

  private followCompany(): void {
    if (this.isRecording === this.host.hasCompany) return;
    this.isRecording = this.host.hasCompany;
    this.machine.rewatch();
  }

  private lookForGeneratedCode(): void {
    const { space, ending } = this.machine.current.process;
    if (!this.isRecording || ending) return;
    this.recorder.forgetMappings(this.state.owners);
    const isGenerated = space.mappings().some(({ protection, name }) => protection & Protection.Execute && !name);
    if (isGenerated) this.recorder.footprint.changesCode = true;
  }

  private countDisturbance(id: number): void {
    const before = this.state.disturbances;
    const disturbances = Array.from({ length: Math.max(id + 1, before.length) }, (_, each) => before[each] ?? 0);
    disturbances[id] = Math.min(MOST_DISTURBANCES, disturbances[id] + 1);
    this.state = { ...this.state, disturbances };
    const most = this.recorder.footprint.disturbances;
    most[id] = Math.max(most[id] ?? 0, disturbances[id]);
  }
}
