import type { Processor, ProcessorExit, Trap } from '../cpu/processor';
import { MONITOR_SLOT } from '../cpu/registers';
import type { Kernel, SignalRequest } from '../kernels/kernel';
import { type Address, hex } from '../support/architecture';
import { unionOf } from './address-sets';
import type { Choice } from './choice';
import { type Approach, Interruptions } from './interruptions';
import type { KernelCell } from './kernel-cell';
import { THREAD_RETURN } from './layout';
import type { Referee } from './referee';
import { describeAddress } from './symbols';
import type { ThreadRecord } from './tasks';
import type { World } from './world';

/** `instructions` stopped for the budget or at an address; `access` was stopped by the memory's observer. */
export type StepKind = 'instructions' | 'access' | 'kernel';

/** The step function. After each step it brings the current thread to its next boundary, and has that refereed. */
export class Stepper {
  private readonly interruptions: Interruptions;
  private readonly signalsInUserMode: boolean;
  private readonly kernel: Kernel;

  constructor(
    private readonly world: World,
    private readonly processor: Processor,
    private readonly cell: KernelCell,
    private readonly referee: Referee,
  ) {
    this.kernel = cell.kernel;
    this.signalsInUserMode = world.scenario.kernel.signalsInUserMode;
    this.interruptions = new Interruptions(world.instructionSet, this.signalsInUserMode);
  }

  /** Takes the steps that need no choice: one, or up to `budget` if they are plain instructions. */
  step(budget: number, breakpoints: ReadonlySet<Address>): StepKind {
    const { standing } = this.world;
    const thread = this.world.thread(standing.current);
    const due = this.referee.lines.firstIn('due');
    if (due !== undefined) {
      this.choose({ kind: 'signal', line: due });
      return 'kernel';
    }
    standing.yielded = false;
    if (this.kernel.activity(thread) === 'kernel') {
      standing.steps++;
      this.leaveBoundary(thread);
      this.cell.enter().step(thread);
    } else if (thread.registers.pc === THREAD_RETURN && this.world.scenario.code.kind === 'assembly') {
      standing.steps++;
      this.cell.enter().finishThread(thread);
    } else {
      return this.execute(thread, budget, breakpoints);
    }
    this.settle('kernel');
    return 'kernel';
  }

  choose(choice: Choice): void {
    const { standing } = this.world;
    standing.steps++;
    switch (choice.kind) {
      case 'signal': {
        const { signal, toProcess, value } = this.world.scenario.signals[choice.line];
        const thread = this.world.thread(this.referee.lines.threadOf(choice.line) ?? standing.current);
        this.referee.lines.markSent(choice.line);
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
        break;
      case 'route': {
        const [offer, ...later] = standing.offers;
        standing.offers = later;
        this.cell.enter().route?.(this.world.thread(choice.thread), offer.token);
        break;
      }
      case 'timer':
        this.cell.enter().expire?.(choice.timer);
        break;
    }
    this.settle('kernel');
  }

  passTime(nanoseconds: bigint): void {
    this.world.standing.steps++;
    this.cell.enter().passTime?.(nanoseconds);
    this.settle('kernel');
  }

  /** Referees the boundary that the last step led to. `quiet` says that the kernel's state is as it was. */
  settle(approach: Approach, quiet = false): void {
    const { world, referee } = this;
    const { standing } = world;
    const { ending } = world.process(1);
    if (ending) return referee.judge(ending);

    const current = world.thread(standing.current);
    const activity = current.exited ? undefined : this.kernel.activity(current);
    if (activity === 'user') this.arrive(current, approach);
    else if (activity === 'kernel') referee.checkInvariants(current);
    if (activity && activity !== 'blocked') referee.considerSignals(current, activity);
    if (quiet && activity === 'user' && (world.tasks.live.length === 1 || referee.stride(current) > 1)) return;

    referee.dropIfWindowIsOrphaned();
    // A wait is a boundary too, and it lasts while other threads run.
    let anyCanRun = false;
    for (const thread of world.tasks.live) {
      if (this.kernel.activity(thread) === 'blocked') {
        thread.waited = true;
        referee.checkInvariants(thread);
        referee.considerSignals(thread, 'blocked');
      } else {
        anyCanRun = true;
      }
    }
    if (!anyCanRun && !this.canBeWoken()) referee.declareDeadlock();
  }

  private canBeWoken(): boolean {
    const { lines } = this.referee;
    if (this.world.standing.offers.length > 0 || (this.kernel.timers?.().length ?? 0) > 0) return true;
    return (lines.firstIn('due') ?? lines.firstIn('open')) !== undefined;
  }

  /** The thread is about to execute an instruction: assertions come first, then events, then signals. */
  private arrive(thread: ThreadRecord, approach: Approach): void {
    const { referee } = this;
    const probe = referee.probesOf(thread).at.get(thread.registers.pc);
    const isNew = !thread.settled;
    if (isNew) {
      thread.settled = true;
      thread.resuming = this.interruptions.arrive(thread, approach);
      // A new stack pointer may lie just past the end of its stack.
      thread.stackAnchor ??= thread.registers.address(this.world.instructionSet.convention.stackPointer) - 1;
      thread.callSite = undefined;
      thread.waited = false;
    }
    if (isNew && !thread.resuming) this.world.standing.reachedAt = this.world.standing.steps;
    if (probe) referee.checkAssertions(thread, probe);
    referee.checkInvariants(thread);
    if (!isNew || thread.resuming || this.world.standing.outcome) return;
    if (probe && probe.events.length > 0) {
      referee.recordEvents(thread, probe);
      // The counts have changed, and there may be no later boundary to see them.
      referee.checkInvariants(thread);
    }
    referee.lines.visit(thread, probe);
  }

  private execute(thread: ThreadRecord, budget: number, breakpoints: ReadonlySet<Address>): StepKind {
    const { referee } = this;
    const { registers } = thread;
    const probes = referee.probesOf(thread);
    const stops = unionOf(unionOf(probes.addresses, referee.lines.stops), breakpoints);
    const stride = Math.min(budget, this.signalsInUserMode ? 1 : referee.stride(thread));
    const from = registers.pc;

    const exit = this.processor.run(registers, thread.process.space, stride, stops);
    this.world.standing.steps += exit.executed;
    thread.instructions += exit.executed;
    if (exit.executed > 0) {
      thread.settled = false;
      const closed = referee.lines.closedBy(thread, from, probes);
      if (closed !== undefined) {
        referee.drop(closed);
        return 'instructions';
      }
    }
    if (exit.trap) {
      this.enterKernel(thread, exit.trap, exit);
      return 'kernel';
    }
    if (exit.executed > 0) this.settle(exit.executed === 1 ? from : 'straight', true);
    return exit.reason === 'access' ? 'access' : 'instructions';
  }

  private enterKernel(thread: ThreadRecord, trap: Trap, { executed }: ProcessorExit): void {
    const { registers } = thread;
    if (trap.kind === 'system-call') return this.systemCall(thread, trap);
    if (trap.kind !== 'breakpoint-after') {
      this.world.standing.steps++;
      // The boundary before the faulting instruction had no probe, or the processor would have stopped there.
      if (executed > 0) thread.settled = true;
      if (trap.kind === 'unimplemented') return this.stopAtUnimplemented(thread);
      this.leaveBoundary(thread);
    }
    registers.set(MONITOR_SLOT, 0n);
    const deferred = trap.kind === 'page-fault' && this.referee.isInFaultPage(thread, trap.address);
    const signal = this.kernel.signalFor?.(trap);
    this.world.record(deferred ? 'deferred_fault' : 'fault', thread, signal, describeTrap(trap));
    this.cell.enter().trap(thread, trap);
    this.settle('kernel');
  }

  private systemCall(thread: ThreadRecord, trap: Trap): void {
    const { registers } = thread;
    const next = registers.pc;
    const callSite = next - this.world.instructionSet.convention.systemCall.instructionLength;
    registers.set(MONITOR_SLOT, 0n);
    thread.callSite = callSite;
    thread.waited = false;
    this.cell.enter().trap(thread, trap);
    const returnsHere = !thread.exited && registers.pc === next;
    if (!returnsHere) return this.settle('kernel');
    if (this.kernel.activity(thread) !== 'user') this.interruptions.note(thread, callSite, true);
    this.settle('straight');
  }

  private leaveBoundary(thread: ThreadRecord): void {
    if (thread.settled) this.interruptions.note(thread, thread.registers.pc, false);
    thread.settled = false;
    thread.registers.set(MONITOR_SLOT, 0n);
  }

  private send(request: SignalRequest): void {
    request.thread.registers.set(MONITOR_SLOT, 0n);
    this.cell.enter().send(request);
  }

  private stopAtUnimplemented({ registers: { pc }, process }: ThreadRecord): void {
    const { instructionSet } = this.world;
    const fetched = process.space.peek(pc, instructionSet.maxInstructionLength);
    const lifted = instructionSet.lift(fetched, pc);
    const bytes = lifted === 'truncated' ? fetched : fetched.subarray(0, lifted.length);
    const encoding = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
    const name = instructionSet.mnemonic(fetched);
    const place = describeAddress(process.modules, pc);
    const reason = `The instruction ${name ? `${name} ` : ''}at ${place} (bytes ${encoding}) is not implemented`;
    this.world.standing.outcome = { kind: 'incomplete', reason, instruction: { address: pc, bytes } };
  }
}

function describeTrap(trap: Trap): string {
  switch (trap.kind) {
    case 'page-fault':
      return `${trap.access} at ${hex(trap.address)}, which is ${trap.mapped ? 'protected' : 'not mapped'}`;
    case 'undefined':
      return 'undefined instruction';
    case 'breakpoint':
    case 'breakpoint-after':
      return 'breakpoint instruction';
    default:
      return `${trap.kind} fault`;
  }
}
