import { EVERYTHING, type KernelKey } from '../../kernels/kernel-host';
import type { Choice, StepKind } from '../../machine/choice';
import type { AccessPart } from '../../machine/effects';
import type { Machine } from '../../machine/machine';
import { type AddressSpace, Protection } from '../../memory/address-space';
import { ONLOOKER } from '../../monitors/monitor';
import { NO_ADDRESSES, unionOf } from '../../support/address-sets';
import type { Address, AddressRange } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import { hashPlain } from '../../support/plain-data';
import { exclusiveStops } from './exclusive-stops';
import { Interference, type Reduction, type ReductionHost, type ReductionModel } from './reduction';
import { Disturbances } from './sharing/disturbances';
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
import {
  contestedIn,
  emptyWindowFootprint,
  mergeWindowFootprints,
  threadsInWindows,
  type WindowFootprint,
  WindowRecorder,
} from './sharing/window-contests';

/**
 * Partial-order reduction. A step is visible if another thread could notice it, or change what it does. Between two
 * visible steps, one place to switch threads, wake a sleeper or signal another thread is as good as any other, so only
 * the first is tried. Which steps are visible is learnt: each pass records a footprint of their effects.
 */
export const invisibleSteps: ReductionModel<SharingLessons> = {
  name: 'invisible-steps',
  create: (host) => new InvisibleSteps(host),
  learning: {
    merge: (one, other) => ({
      steps: mergeFootprints(one.steps, other.steps),
      windows: mergeWindowFootprints(one.windows, other.windows),
    }),
    changesPass: ({ steps, windows } = noLessons(), learnt) =>
      hasGrown(conflictsIn(steps), conflictsIn(learnt.steps)) ||
      contestedIn(windows) !== contestedIn(learnt.windows) ||
      windows.cutOff !== learnt.windows.cutOff,
  },
};

interface SharingLessons {
  readonly steps: Footprint;
  readonly windows: WindowFootprint;
}

function noLessons(): SharingLessons {
  return { steps: emptyFootprint(), windows: emptyWindowFootprint() };
}

const BY_OTHER_THREADS =
  Interference.preemption |
  Interference.remoteLanding |
  Interference.landingOnPreempted |
  Interference.timeout |
  Interference.spuriousWake;

interface PathNotes {
  /** By thread id, as in a footprint. */
  readonly disturbances: readonly number[];
  readonly owners: MappingOwners;
  /** A rule has read something visible at this boundary, and would again after a switch here, but not after one later. */
  readonly rereads: boolean;
}

const NO_NOTES: PathNotes = { disturbances: [], owners: [], rereads: false };

class InvisibleSteps implements Reduction<SharingLessons> {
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
  private start = { pc: 0, steps: 0 };
  private visibleParts = 0;
  private hasInspected = false;
  private windows: WindowRecorder;
  /** As sets of threads, from earlier passes. */
  private contested = 0;
  private cutOff = 0;

  constructor(private readonly host: ReductionHost) {
    this.machine = host.machine;
    this.disturbances = new Disturbances(host.machine);
    this.windows = new WindowRecorder(host);
  }

  beginPass({ steps, windows } = noLessons()): void {
    this.recorder = new FootprintRecorder(conflictsIn(steps));
    this.windows = new WindowRecorder(this.host);
    this.contested = contestedIn(windows);
    this.cutOff = windows.cutOff;
    this.state = NO_NOTES;
    this.afterRestore();
    this.lookForGeneratedCode();
    this.wasVisible = true;
  }

  lessons(): SharingLessons {
    return { steps: this.recorder.footprint, windows: this.windows.footprint };
  }

  prunedHere(): number {
    const { possible } = this.host;
    let pruned = this.wasVisible ? 0 : BY_OTHER_THREADS;
    if (possible & Interference.split && !this.canBeSeenHalfDone()) pruned |= Interference.split;
    if (possible & Interference.landingOnPreempted && !this.hasContestedWindow())
      pruned |= Interference.landingOnPreempted;
    return pruned;
  }

  prunedAhead(): number {
    return this.isExposed() ? Interference.split : BY_OTHER_THREADS | Interference.split;
  }

  stopsAhead(): ReadonlySet<Address> {
    const { instructionSet, current } = this.machine;
    if (!this.isCareful) return NO_ADDRESSES;
    return unionOf(exclusiveStops(instructionSet, current.process.modules), this.recorder.conflicts.splitSites);
  }

  beforeStep(choice: Choice | undefined): void {
    this.isCareful = !choice && (this.host.possible & BY_OTHER_THREADS) !== 0;
    this.wasVisible = this.isCareful && this.isExposed();
    this.processCount = this.machine.processes.length;
    this.start = { pc: this.machine.current.registers.pc, steps: this.machine.steps };
    this.visibleParts = 0;
    this.hasInspected = false;
    if (!this.isRecording) return;
    this.disturbances.beforeStep();
    this.windows.beforeStep(choice, this.disturbances.inUserCode);
    // A failure that comes of another thread's steps after this landing is one more that it leads to.
    this.wasVisible ||= choice?.kind === 'signal' && this.host.mapsLandings;
  }

  afterStep(kind: StepKind, choice: Choice | undefined): void {
    const { machine, recorder } = this;
    const { current, processes } = machine;
    this.wasVisible ||=
      this.isCareful && exclusiveStops(machine.instructionSet, current.process.modules).has(current.registers.pc);
    if (this.visibleParts > 1 && kind !== 'kernel' && machine.steps === this.start.steps + 1) this.noteSplitSite();
    this.windows.afterStep();
    if (this.state.rereads !== this.hasInspected) this.state = { ...this.state, rereads: this.hasInspected };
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
    // An access that is not aligned may be several.
    this.visibleParts += address % size === 0 ? 1 : 2;
    // Only a step that unmutes can make it worth stopping here again.
    return !this.isCareful;
  }

  inspection(space: AddressSpace, address: Address, size: number, thread: number): void {
    if (!this.isRecording) return;
    const conflicts = this.recorder.access(space, address, size, false, threadSet(thread));
    if (conflicts && thread === this.machine.current.id) this.wasVisible = this.hasInspected = true;
  }

  kernelAccess(key: KernelKey, write: boolean, thread: number): void {
    if (thread !== ONLOOKER) this.windows.kernelAccess(key, write);
    const conflicts = this.isRecording && this.recorder.kernelAccess(key, write, threadSet(thread));
    this.hasInspected ||= conflicts && !write;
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
    // A switch before the first step takes back what happened at the first boundary.
    if (this.state.rereads || machine.steps === 0) return true;
    if (changesCode || most === MOST_DISTURBANCES || (this.state.disturbances[id] ?? 0) < most) return true;
    const inQuestion = threadSet(id) & (this.contested | (this.host.mapsLandings ? this.cutOff : 0));
    return inQuestion !== 0 && (inQuestion & threadsInWindows(machine)) !== 0;
  }

  private hasContestedWindow(): boolean {
    const { contested, cutOff } = this;
    return (threadsInWindows(this.machine) & ~threadSet(this.machine.current.id) & (contested | cutOff)) !== 0;
  }

  private noteSplitSite(): void {
    const { instructionSet, current } = this.machine;
    const { pc } = this.start;
    const bytes = current.process.space.peek(pc, instructionSet.maxInstructionLength);
    if (!instructionSet.atomicity.isAtomic(bytes)) this.recorder.footprint.splitSites.add(pc);
  }

  /** Whether another thread could notice two parts of the next instruction. */
  private canBeSeenHalfDone(): boolean {
    const { machine, recorder } = this;
    const { id, process, registers } = machine.current;
    if (!recorder.conflicts.splitSites.has(registers.pc)) return false;
    const isVisible = ({ start, end, write }: AccessPart): boolean =>
      recorder.access(process.space, start, end - start, write, threadSet(id));
    return machine.partsAhead().filter(isVisible).length > 1;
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
