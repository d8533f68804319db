import { MONITOR_SLOT } from '../../cpu/registers';
import type { SignalChoice, StepKind } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import { type AddressSpace, pagesOf } from '../../memory/address-space';
import type { Address } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import { overlaps, type RangeSet, withSet } from '../../support/range-set';
import { type HandlerSummary, stillReads, summarizeHandler } from './handler-summary';
import { Interference, type Reduction, type ReductionHost, type ReductionModel } from './reduction';

/**
 * Landing before an instruction and landing after it are the same if the instruction and the handler are independent.
 * So after one landing, the next is tried only once an instruction has used what the handler does.
 */
export const landingClasses: ReductionModel = { name: 'landing-classes', create: (host) => new LandingClasses(host) };

const BY_OTHER_THREADS = Interference.preemption | Interference.timeout | Interference.spuriousWake;
/** Summing a handler up costs as much as several landings. */
const SHORTEST_CLASS = 4;
/** A store further than this below the stack in use is not to the stack, or not where a handler could reach. */
const STACK_REACH = 1 << 16;
const MOST_SUMMARIES = 4096;

interface ClassState {
  /** Of the handler, as it runs anywhere in the present class. */
  readonly summary: HandlerSummary | undefined;
  /** An earlier landing stands for this boundary. */
  readonly isCovered: boolean;
  /**
   * The lowest byte of the stack that was in use at the class's landing, or has been written since. Once a frame could
   * reach it, the class ends: only below it would that landing's own run show a read of what a frame destroys.
   */
  readonly floor: Address;
}

const NO_CLASS: ClassState = { summary: undefined, isCovered: false, floor: 0 };

class LandingClasses implements Reduction {
  state = NO_CLASS;
  private readonly machine: Machine;
  /** By the kernel's state and the thread. */
  private readonly summaries = new Map<string, HandlerSummary | undefined>();
  private readonly pages = new Set<Address>();
  private isDependent = false;
  private plainSteps = 0;

  constructor(private readonly host: ReductionHost) {
    this.machine = host.machine;
  }

  beginPass(): void {
    this.state = NO_CLASS;
  }

  prunedHere(): number {
    return this.state.isCovered ? Interference.landing : 0;
  }

  hash(hasher: Hasher): void {
    if (this.state.isCovered) hasher.word(1);
  }

  watchesPage(_space: AddressSpace, page: Address): boolean {
    return this.pages.has(page);
  }

  access(_space: AddressSpace, address: Address, size: number, write: boolean): boolean {
    const { summary } = this.state;
    if (!summary) return true;
    const end = address + size;
    if (write && address < this.state.floor && end > this.state.floor - STACK_REACH)
      this.state = { ...this.state, floor: address };
    this.isDependent ||= overlaps(summary.writes, address, end) || (write && overlaps(summary.reads, address, end));
    return false;
  }

  beforeStep(): void {
    this.isDependent = false;
  }

  afterStep(kind: StepKind): void {
    this.isDependent ||= kind === 'kernel';
    this.plainSteps = kind === 'kernel' ? 0 : this.plainSteps + 1;
  }

  atBoundary(): void {
    const { host, state } = this;
    const landing = this.onlyLanding();
    if (!landing) {
      this.state = NO_CLASS;
    } else if (
      state.summary &&
      !this.isDependent &&
      !host.unprunedOf(host.possible & BY_OTHER_THREADS) &&
      this.fits(state.summary) &&
      (state.summary.depth === 0 || this.frameTop() <= state.floor)
    ) {
      if (!state.isCovered) this.state = { ...state, isCovered: true };
    } else {
      const summary = this.summaryOf(landing);
      this.state = summary && this.fits(summary) ? { summary, isCovered: false, floor: this.frameTop() } : NO_CLASS;
      this.machine.unmute();
    }
  }

  /** The landing here, if nothing else could come inside its handler, and no rule could tell it from its neighbours. */
  private onlyLanding(): SignalChoice | undefined {
    const { machine, host } = this;
    if (!(host.possible & Interference.landing) || host.possible & Interference.timer || host.mapsLandings)
      return undefined;
    const { scenario, current } = machine;
    if (scenario.kernel.signalsInUserMode || machine.sentLines().length !== scenario.signals.length - 1)
      return undefined;
    if (machine.needsChoice || machine.activity(current) !== 'user' || machine.hasRuleAt(current.registers.pc))
      return undefined;
    if (current.registers.address(MONITOR_SLOT) !== 0) return undefined;
    const landings = machine.landings().filter(({ thread, toProcess }) => thread === current.id || toProcess);
    return landings.length === 1 && landings[0].thread === current.id ? landings[0] : undefined;
  }

  /** Whether the handler would run here as it was summed up, on stack that nothing reads afterwards. */
  private fits({ threadPointer, depth, mayBeInterleaved }: HandlerSummary): boolean {
    const { host, machine } = this;
    const { registers, process } = machine.current;
    const { convention } = machine.instructionSet;
    if (registers.address(convention.threadPointer) !== threadPointer) return false;
    if (host.possible & BY_OTHER_THREADS && !mayBeInterleaved) return false;
    const sp = registers.address(convention.stackPointer);
    if (depth === 0) return true;
    this.watch([sp - depth, sp]);
    return host.isDead(process.space, { start: sp - depth, end: this.frameTop() });
  }

  private frameTop(): Address {
    const { current, instructionSet } = this.machine;
    return current.registers.address(instructionSet.convention.stackPointer) - instructionSet.convention.redZone;
  }

  private summaryOf(landing: SignalChoice): HandlerSummary | undefined {
    const { machine, summaries } = this;
    const { id, process } = machine.current;
    const key = `${id} ${machine.kernelKey()}`;
    const known = summaries.get(key);
    if (summaries.has(key) && (!known || stillReads(known, process.space))) return known;
    if (this.plainSteps < SHORTEST_CLASS) return undefined;
    this.plainSteps = 0;
    const summary = summarizeHandler(machine, landing);
    if (summaries.size === MOST_SUMMARIES) summaries.clear();
    summaries.set(key, summary);
    if (summary) this.watch(withSet(summary.reads, summary.writes));
    return summary;
  }

  private watch(bytes: RangeSet): void {
    const { pages } = this;
    const { size } = pages;
    for (const page of pagesOf(bytes)) pages.add(page);
    if (pages.size > size) this.machine.rewatch();
  }
}
