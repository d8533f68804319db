import { descriptorFor } from '../../architectures';
import type { InstructionSet } from '../../cpu/instruction-set';
import { isElfImage } from '../../image/elf';
import type { UnwindRow } from '../../image/image';
import type { KernelView } from '../../kernels/kernel';
import { type Thread, THREAD_RETURN } from '../../kernels/kernel-host';
import { LiftedCode } from '../../static-analysis/lifted-code';
import type { Address } from '../../support/architecture';
import { moduleAt } from '../peek';
import type { RoutineActivation, Unwinding } from './activation';
import { followFramePointer, followRules } from './follow-rules';
import { Routines } from './routines';
import { EPILOGUE, runForward } from './run-forward';
import { callerAtEntry, runFromEntry } from './run-from-entry';

export interface Unwound extends Unwinding {
  /** Absent at the end of the stack, and where the caller cannot be found. */
  readonly caller?: RoutineActivation;
  /** Present if the activation is the way back from a signal handler. */
  readonly signalFrame?: { readonly signal?: number };
}

/** Finds the callers on one thread's stack. It only peeks, and is good until the thread next runs. */
export class Unwinder {
  private readonly code: LiftedCode;

  constructor(
    private readonly thread: Thread,
    private readonly instructionSet: InstructionSet,
    private readonly view: KernelView,
  ) {
    this.code = LiftedCode.inMemory(instructionSet, thread.process.space);
  }

  unwind(activation: RoutineActivation): Unwound {
    const { instructionSet, code } = this;
    const { process } = this.thread;
    const { pc } = activation.registers;
    const interruption = this.interruptionAt(activation);
    // A handler returns to the start of a trampoline, which no call comes before.
    const site = activation.interrupted || interruption || !code.followsCall(pc) ? pc : pc - 1;
    const unwinding = { instructionSet, process, code, activation, site, module: moduleAt(process, site) };
    if (interruption) {
      const { registers, signal } = interruption;
      return { ...unwinding, caller: { registers, interrupted: true }, signalFrame: { signal } };
    }
    const row = this.rowAt(site);
    if (row?.signalFrame) return { ...unwinding, caller: followRules(unwinding, row), signalFrame: {} };
    const outermost =
      pc === THREAD_RETURN ||
      (row ? row.registers.get(row.returnColumn)?.kind === 'undefined' : startsProgram(unwinding));
    return outermost ? unwinding : { ...unwinding, caller: this.findCaller(unwinding, row) };
  }

  /** The first answer that looks like a real call. Failing that, the first that leads to code at all. */
  private findCaller(unwinding: Unwinding, row?: UnwindRow): RoutineActivation | undefined {
    const { registers } = unwinding.activation;
    let doubtful: RoutineActivation | undefined;
    for (const caller of this.candidates(unwinding, row)) {
      if (!caller) continue;
      // After a call, the link register leads back to the routine itself.
      const inPlace = this.stackPointer(caller) === this.stackPointer(unwinding.activation);
      if (inPlace && caller.registers.pc === registers.pc) continue;
      if (this.isReturnPoint(caller)) return caller;
      if (this.code.at(caller.registers.pc)) doubtful ??= caller;
    }
    return doubtful;
  }

  private *candidates(unwinding: Unwinding, row?: UnwindRow): Generator<RoutineActivation | undefined> {
    if (unwinding.activation.interrupted && !this.code.at(unwinding.site)) yield callerAtEntry(unwinding);
    if (
      row &&
      unwinding.activation.interrupted &&
      descriptorFor(this.instructionSet.architecture).hasSynchronousUnwindRules
    ) {
      yield 'offset' in row.cfa && row.cfa.offset === 0 ? runFromEntry(unwinding) : undefined;
      yield* runForward(unwinding, EPILOGUE);
    }
    if (row) yield followRules(unwinding, row);
    let found = false;
    for (const caller of runForward(unwinding)) {
      found ||= this.code.at(caller.registers.pc) !== undefined;
      yield caller;
    }
    const fromEntry = runFromEntry(unwinding);
    yield fromEntry;
    // A routine that has no frame of its own still has its caller's frame pointer, which would skip that caller.
    if (!found && !fromEntry) yield followFramePointer(unwinding);
  }

  private isReturnPoint(caller: RoutineActivation): boolean {
    const { pc } = caller.registers;
    return (
      pc === THREAD_RETURN ||
      this.code.followsCall(pc) ||
      this.interruptionAt(caller) !== undefined ||
      this.rowAt(pc)?.signalFrame === true
    );
  }

  private interruptionAt(activation: RoutineActivation): ReturnType<KernelView['signalFrame']> {
    return this.view.signalFrame(this.thread, activation.registers.pc, this.stackPointer(activation));
  }

  private rowAt(address: Address): UnwindRow | undefined {
    const module = moduleAt(this.thread.process, address);
    return module?.image.unwind.at(address - module.bias);
  }

  stackPointer({ registers }: RoutineActivation): Address {
    return registers.address(this.instructionSet.convention.stackPointer);
  }
}

/** Nothing calls the routine at an ELF file's entry point. */
function startsProgram({ module, site, instructionSet }: Unwinding): boolean {
  if (!module || !isElfImage(module.image)) return false;
  return Routines.of(module.image, instructionSet).entryOf(site - module.bias) === module.image.entry;
}
