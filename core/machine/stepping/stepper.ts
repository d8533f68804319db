import type { Processor, ProcessorExit, Trap } from '../../cpu/processor';
import { MONITOR_SLOT } from '../../cpu/registers';
import { COUNTER_READING_TIME, type Kernel, type SignalRequest } from '../../kernels/kernel';
import { EVERYTHING, THREAD_RETURN } from '../../kernels/kernel-host';
import { unionOf } from '../../support/address-sets';
import type { Address } from '../../support/architecture';
import { formatDuration } from '../../support/duration';
import type { Choice, ChoiceEvent, StepKind } from '../choice';
import type { SignalLines } from '../signals/signal-lines';
import type { KernelCell } from '../state/kernel-cell';
import type { ThreadRecord } from '../state/tasks';
import type { World } from '../state/world';
import { Boundaries } from './boundaries';
import { describeTrap, isDeferredFault, unimplementedAt } from './faults';
import { Interruptions } from './interruptions';
import type { RuleHost } from './rule-host';
import { SplitInstructions } from './split-instructions';

/** The step function. After each step it brings the current thread to its next boundary. */
export class Stepper {
  readonly boundaries: Boundaries;
  readonly splits: SplitInstructions;
  private readonly lines: SignalLines;
  private readonly interruptions: Interruptions;
  private readonly signalsInUserMode: boolean;
  private readonly kernel: Kernel;
  private readonly threadEnd: ReadonlySet<Address>;

  constructor(
    private readonly world: World,
    private readonly processor: Processor,
    private readonly cell: KernelCell,
    private readonly rules: RuleHost,
  ) {
    this.lines = rules.lines;
    this.splits = new SplitInstructions(world, processor);
    this.kernel = cell.kernel;
    this.threadEnd = new Set(world.scenario.code.kind === 'assembly' ? [THREAD_RETURN] : []);
    this.signalsInUserMode = world.scenario.kernel.signalsInUserMode;
    this.interruptions = new Interruptions(world.instructionSet, this.signalsInUserMode);
    this.boundaries = new Boundaries(world, cell.kernel, rules.lines, rules.endings, this.interruptions);
  }

  /** Takes the steps that need no choice: one, or up to `budget` if they are plain instructions. */
  step(budget: number, breakpoints: ReadonlySet<Address>): StepKind {
    const { standing } = this.world;
    const thread = this.world.thread(standing.current);
    const { due } = this.lines;
    if (due) {
      this.choose({ kind: 'signal', ...due, toProcess: this.world.scenario.signals[due.line].toProcess });
      return 'kernel';
    }
    standing.yielded = false;
    if (!thread.split && this.kernel.activity(thread) === 'kernel') {
      standing.steps++;
      this.leaveBoundary(thread);
      this.inKernel((kernel) => kernel.step(thread));
    } else if (this.threadEnd.has(thread.registers.pc)) {
      standing.steps++;
      this.inKernel((kernel) => kernel.finishThread(thread));
    } else {
      return this.execute(thread, budget, breakpoints);
    }
    this.boundaries.settle('kernel');
    return 'kernel';
  }

  choose(choice: Choice): void {
    const { standing, current } = this.world;
    standing.steps++;
    switch (choice.kind) {
      case 'signal': {
        const { signal, value } = this.world.scenario.signals[choice.line];
        this.lines.markSent(choice.line);
        this.send({ signal, value, toProcess: choice.toProcess, thread: this.world.thread(choice.thread) });
        break;
      }
      case 'send':
        this.send({ ...choice, thread: this.world.thread(choice.thread) });
        break;
      case 'switch':
        if (choice.thread === current.id && current.registers.get(MONITOR_SLOT)) this.show('spurious-failure', current);
        this.switchTo(choice.thread);
        break;
      case 'stay':
        Object.assign(standing, { yielded: false, stays: true });
        this.show('futile-yield', current);
        break;
      case 'split':
        this.splits.begin(current, choice.parts);
        this.switchTo(choice.thread);
        break;
      case 'wake':
        this.switchTo(choice.thread);
        this.show('spurious-wake', this.world.current);
        this.inKernel((kernel) => kernel.wake?.(this.world.current));
        break;
      case 'route': {
        const [offer, ...later] = standing.offers;
        standing.offers = later;
        this.inKernel((kernel) => kernel.route?.(this.world.thread(choice.thread), offer.token));
        break;
      }
      case 'timer':
        this.expire(choice.timer);
        break;
    }
    this.boundaries.settle('kernel');
  }

  passTime(nanoseconds: bigint): void {
    this.world.standing.steps++;
    this.inKernel((kernel) => kernel.passTime?.(nanoseconds));
    this.boundaries.settle('kernel');
  }

  private switchTo(thread: number): void {
    const { standing, current, memory } = this.world;
    current.registers.set(MONITOR_SLOT, 0n);
    standing.current = thread;
    standing.yielded = standing.stays = false;
    memory.unmute();
  }

  private expire(name: string): void {
    const { world } = this;
    const { sleeper, remaining } = this.cell.timers().find((timer) => timer.name === name)!;
    const stalled = world.tasks.live.find((thread) => this.kernel.activity(thread) !== 'blocked');
    if (sleeper !== undefined && stalled) {
      this.show(
        'early-timeout',
        world.thread(sleeper),
        `${formatDuration(remaining)} pass while ${stalled.name} gets no further`,
      );
    }
    this.inKernel((kernel) => kernel.expire?.(name));
  }

  private show(event: ChoiceEvent, thread: ThreadRecord, detail?: string): void {
    this.world.record(event, thread, undefined, detail);
  }

  private execute(thread: ThreadRecord, budget: number, breakpoints: ReadonlySet<Address>): StepKind {
    const { lines, processor } = this;
    const { monitors } = this.world;
    const { registers, process } = thread;
    const stops = unionOf(
      unionOf(unionOf(this.threadEnd, monitors.stopsIn(process.modules)), lines.stopsOf(thread)),
      breakpoints,
    );
    const stride = Math.min(budget, this.signalsInUserMode || thread.split ? 1 : this.boundaries.stride(thread));
    const from = registers.pc;

    monitors.mayHalt = stride > 1;
    const run = (count: number): ProcessorExit => processor.run(registers, process.space, count, stops);
    let exit = thread.split ? this.splits.finish(thread, () => run(1)) : run(stride);
    if (exit.reason === 'access' && exit.executed === 0) {
      monitors.mayHalt = false;
      exit = run(1);
    }
    const readsClock = exit.trap?.kind === 'clock' && exit.executed === 0;
    if (readsClock) {
      this.supplyTime(thread);
      exit = run(1);
    }
    this.world.standing.steps += exit.executed;
    thread.instructions += exit.executed;
    if (exit.executed > 0) {
      thread.settled = false;
      lines.afterInstruction(thread, from);
      if (this.world.standing.outcome) return 'instructions';
    }
    if (exit.trap && exit.trap.kind !== 'clock') {
      this.enterKernel(thread, exit.trap, exit);
      return 'kernel';
    }
    if (exit.executed > 0) this.boundaries.settle(exit.executed === 1 ? from : 'straight', !readsClock);
    return readsClock ? 'kernel' : exit.reason === 'access' ? 'access' : 'instructions';
  }

  private supplyTime(thread: ThreadRecord): void {
    const { standing, instructionSet } = this.world;
    this.inKernel((kernel) => {
      const time = kernel.readClock?.(thread) ?? (standing.counter += COUNTER_READING_TIME);
      thread.registers.set(instructionSet.clockSlot, time);
    });
  }

  private enterKernel(thread: ThreadRecord, trap: Trap, { executed }: ProcessorExit): void {
    const { registers } = thread;
    if (trap.kind === 'system-call') return this.systemCall(thread, trap);
    if (trap.kind !== 'breakpoint-after') {
      this.world.standing.steps++;
      // The boundary before the faulting instruction was no stop, or the processor would have stopped there.
      if (executed > 0) thread.settled = true;
      if (trap.kind === 'unimplemented') {
        this.world.standing.outcome = { kind: 'incomplete', ...unimplementedAt(this.world.instructionSet, thread) };
        return;
      }
      this.leaveBoundary(thread);
    }
    registers.set(MONITOR_SLOT, 0n);
    const deferred = isDeferredFault(this.rules, thread, trap);
    const signal = this.kernel.signalFor?.(trap);
    this.world.record(deferred ? 'deferred_fault' : 'fault', thread, signal, describeTrap(trap));
    this.inKernel((kernel) => kernel.trap(thread, trap));
    this.boundaries.settle('kernel');
  }

  private systemCall(thread: ThreadRecord, trap: Trap): void {
    const { registers } = thread;
    const next = registers.pc;
    const callSite = next - this.world.instructionSet.convention.systemCall.instructionLength;
    registers.set(MONITOR_SLOT, 0n);
    thread.callSite = callSite;
    thread.waited = false;
    this.inKernel((kernel) => kernel.trap(thread, trap));
    const returnsHere = !thread.exited && registers.pc === next;
    if (!returnsHere) return this.boundaries.settle('kernel');
    if (this.kernel.activity(thread) !== 'user') this.interruptions.note(thread, callSite, true);
    this.boundaries.settle('straight');
  }

  private leaveBoundary(thread: ThreadRecord): void {
    if (thread.settled) this.interruptions.note(thread, thread.registers.pc, false);
    thread.settled = false;
    thread.registers.set(MONITOR_SLOT, 0n);
  }

  private send(request: SignalRequest): void {
    request.thread.registers.set(MONITOR_SLOT, 0n);
    this.inKernel((kernel) => kernel.send(request));
  }

  /** A step of the kernel's, which writes `EVERYTHING` unless the kernel says less. */
  private inKernel(act: (kernel: Kernel) => void): void {
    const { world } = this;
    world.isConfined = false;
    act(this.cell.enter());
    if (!world.isConfined) world.touch(EVERYTHING, true);
  }
}
