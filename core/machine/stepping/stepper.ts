import type { Processor, ProcessorExit, Trap } from '../../cpu/processor';
import { MONITOR_SLOT } from '../../cpu/registers';
import type { Kernel, SignalRequest } from '../../kernels/kernel';
import { EVERYTHING, THREAD_RETURN } from '../../kernels/kernel-host';
import type { MonitorHost } from '../../monitors/monitor';
import { unionOf } from '../../support/address-sets';
import type { Address } from '../../support/architecture';
import type { Choice, StepKind } from '../choice';
import type { SignalLines } from '../signals/signal-lines';
import type { KernelCell } from '../state/kernel-cell';
import type { ThreadRecord } from '../state/tasks';
import type { World } from '../state/world';
import { Boundaries } from './boundaries';
import { describeTrap, isDeferredFault, unimplementedAt } from './faults';
import { Interruptions } from './interruptions';

/** The step function. After each step it brings the current thread to its next boundary. */
export class Stepper {
  readonly boundaries: Boundaries;
  private readonly interruptions: Interruptions;
  private readonly signalsInUserMode: boolean;
  private readonly kernel: Kernel;

  constructor(
    private readonly world: World,
    private readonly processor: Processor,
    private readonly cell: KernelCell,
    private readonly lines: SignalLines,
    private readonly rules: MonitorHost,
  ) {
    this.kernel = cell.kernel;
    this.signalsInUserMode = world.scenario.kernel.signalsInUserMode;
    this.interruptions = new Interruptions(world.instructionSet, this.signalsInUserMode);
    this.boundaries = new Boundaries(world, cell.kernel, lines, this.interruptions);
  }

  /** Takes the steps that need no choice: one, or up to `budget` if they are plain instructions. */
  step(budget: number, breakpoints: ReadonlySet<Address>): StepKind {
    const { standing } = this.world;
    const thread = this.world.thread(standing.current);
    const due = this.lines.firstIn('due');
    if (due !== undefined) {
      this.choose({ kind: 'signal', line: due });
      return 'kernel';
    }
    standing.yielded = false;
    if (this.kernel.activity(thread) === 'kernel') {
      standing.steps++;
      this.leaveBoundary(thread);
      this.inKernel((kernel) => kernel.step(thread));
    } else if (thread.registers.pc === THREAD_RETURN && this.world.scenario.code.kind === 'assembly') {
      standing.steps++;
      this.inKernel((kernel) => kernel.finishThread(thread));
    } else {
      return this.execute(thread, budget, breakpoints);
    }
    this.boundaries.settle('kernel');
    return 'kernel';
  }

  choose(choice: Choice): void {
    const { standing } = this.world;
    standing.steps++;
    switch (choice.kind) {
      case 'signal': {
        const { signal, toProcess, value } = this.world.scenario.signals[choice.line];
        const thread = this.world.thread(this.lines.threadOf(choice.line) ?? standing.current);
        this.lines.markSent(choice.line);
        this.send({ signal, toProcess, value, thread });
        break;
      }
      case 'send':
        this.send({ ...choice, thread: this.world.thread(choice.thread) });
        break;
      case 'switch':
        this.world.thread(standing.current).registers.set(MONITOR_SLOT, 0n);
        standing.current = choice.thread;
        standing.yielded = false;
        this.world.memory.unmute();
        break;
      case 'route': {
        const [offer, ...later] = standing.offers;
        standing.offers = later;
        this.inKernel((kernel) => kernel.route?.(this.world.thread(choice.thread), offer.token));
        break;
      }
      case 'timer':
        this.inKernel((kernel) => kernel.expire?.(choice.timer));
        break;
    }
    this.boundaries.settle('kernel');
  }

  passTime(nanoseconds: bigint): void {
    this.world.standing.steps++;
    this.inKernel((kernel) => kernel.passTime?.(nanoseconds));
    this.boundaries.settle('kernel');
  }

  private execute(thread: ThreadRecord, budget: number, breakpoints: ReadonlySet<Address>): StepKind {
    const { lines, processor } = this;
    const { monitors } = this.world;
    const { registers, process } = thread;
    const stops = unionOf(unionOf(monitors.stopsIn(process.modules), lines.stopsOf(thread)), breakpoints);
    const stride = Math.min(budget, this.signalsInUserMode ? 1 : this.boundaries.stride(thread));
    const from = registers.pc;

    monitors.mayHalt = stride > 1;
    let exit = processor.run(registers, process.space, stride, stops);
    if (exit.reason === 'access' && exit.executed === 0) {
      monitors.mayHalt = false;
      exit = processor.run(registers, process.space, 1, stops);
    }
    this.world.standing.steps += exit.executed;
    thread.instructions += exit.executed;
    if (exit.executed > 0) {
      thread.settled = false;
      const closed = lines.closedBy(thread, from);
      if (closed !== undefined) {
        lines.drop(closed);
        return 'instructions';
      }
    }
    if (exit.trap) {
      this.enterKernel(thread, exit.trap, exit);
      return 'kernel';
    }
    if (exit.executed > 0) this.boundaries.settle(exit.executed === 1 ? from : 'straight', true);
    return exit.reason === 'access' ? 'access' : 'instructions';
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
    world.memory.unmute();
  }
}
