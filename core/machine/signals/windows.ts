import { type InstructionSet, liftAt } from '../../cpu/instruction-set';
import type { Flow } from '../../cpu/micro-ops';
import { symbolAt } from '../../image/modules';
import type { KernelView } from '../../kernels/kernel';
import type { Thread } from '../../kernels/kernel-host';
import type { Address } from '../../support/architecture';
import { overlaps, type RangeSet, withRange } from '../../support/range-set';
import { type Caller, callersOf, comesBackTo } from './callers';

/** A call in progress. It ends by its return, or by a jump to one of its callers. */
interface OpenCall {
  readonly returnTo: Address;
  readonly sp: Address;
  readonly callers: readonly Caller[];
}

/** One thread's open window of one line. */
export interface SignalWindow {
  readonly thread: number;
  /** The call that the window lasts for, or the one that an inlined copy is making. */
  readonly call?: OpenCall;
  /** The code of the inlined copy that it lasts for. */
  readonly inlined?: RangeSet;
}

/** Follows the windows of `anywhere during` through calls, returns and jumps. */
export class CallWindows {
  constructor(
    private readonly instructionSet: InstructionSet,
    /** Absent for assembly, where any label may start a window and nothing says which frames lie above it. */
    private readonly view: KernelView | undefined,
  ) {}

  open(thread: Thread, inlined: RangeSet | undefined): SignalWindow {
    return inlined ? { thread: thread.id, inlined } : { thread: thread.id, call: this.callAtEntry(thread) };
  }

  /** What is left of the window now that the thread has run the instruction at `from`. */
  afterInstruction(window: SignalWindow, thread: Thread, from: Address): SignalWindow | undefined {
    const { call, inlined } = window;
    const { pc } = thread.registers;
    const sp = this.stackPointer(thread);
    const isInside = (address: Address): boolean => inlined !== undefined && overlaps(inlined, address, address + 1);
    if (call) {
      const hasReturned = pc === call.returnTo && sp === call.sp;
      if (!hasReturned && !call.callers.some((caller) => comesBackTo(caller, from, pc, sp))) return window;
      return isInside(pc) ? { thread: thread.id, inlined } : undefined;
    }
    // Code outside the copy is a handler's.
    if (!isInside(from) || isInside(pc)) return window;
    const flow = this.flowAt(thread, from);
    // The wait in a system call is part of the copy, and so is the boundary after it.
    if (flow === 'trap') return { ...window, inlined: withRange(inlined!, pc, pc + 1) };
    const isCall = flow === 'call' || (flow === 'jump' && this.startsFunction(thread));
    return isCall ? { ...window, call: this.callAtEntry(thread) } : undefined;
  }

  private callAtEntry(thread: Thread): OpenCall {
    const { instructionSet, view } = this;
    const { linkRegister } = instructionSet.convention;
    const callers = view ? callersOf(thread, instructionSet, view) : [];
    const sp = this.stackPointer(thread);
    if (linkRegister !== undefined) return { returnTo: thread.registers.address(linkRegister), sp, callers };
    const returnTo = thread.process.space.peek(sp, 8).reduceRight((address, byte) => address * 256 + byte, 0);
    return { returnTo, sp: sp + 8, callers };
  }

  private startsFunction({ process, registers }: Thread): boolean {
    const symbol = symbolAt(process.modules, registers.pc);
    return symbol?.offset === 0 && !symbol.name.includes('.cold');
  }

  private flowAt({ process }: Thread, address: Address): Flow['kind'] | undefined {
    const lifted = liftAt(this.instructionSet, process.space, address);
    return lifted?.flow.kind;
  }

  private stackPointer({ registers }: Thread): Address {
    return registers.address(this.instructionSet.convention.stackPointer);
  }
}
