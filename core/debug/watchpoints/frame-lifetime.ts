import type { History } from '../../history/history';
import { entryAddress } from '../../image/dwarf/debug-info';
import { callStack } from '../../inspect/call-stack';
import type { StackFrame } from '../../inspect/frame';
import { FrameScope } from '../../inspect/values/frame-scope';
import { parameters } from '../../inspect/variables';
import type { Thread } from '../../kernels/kernel-host';
import type { Address } from '../../support/architecture';
import type { Work } from '../../support/work';

/** A leaf function of x86-64 may keep its locals this far below the stack pointer. */
const RED_ZONE = 128;

function entryOf(frame: StackFrame): Address | undefined {
  const routine = FrameScope.of(frame)?.routine;
  const entry = routine && entryAddress(routine);
  return entry === undefined ? undefined : entry + (frame.module?.bias ?? 0);
}

/**
 * The steps during which one call of a function has its frame. The stack says whether the function has a frame at this
 * place, but not which call made it, so the calls before and after this one are looked for too.
 */
export class FrameLifetime {
  /** The function's first instruction. A run that `follow` is to keep up with must come back there. */
  readonly entries: ReadonlySet<Address>;
  private readonly thread: number;
  /** The step of this call. */
  private first?: number;
  /** The step of the next call that puts a frame in the same place. */
  private end = Infinity;
  /** No such call comes up to this step. */
  private searched: number;

  /** Of the compiled function's frame that holds an address now, if any does. `near` is the frame that the user chose. */
  static holding(history: History, address: Address, near: StackFrame): FrameLifetime | undefined {
    const { threads, instructionSet, kernel } = history.machine;
    const holds = (frame: StackFrame): boolean => {
      const sp = frame.registers.address(instructionSet.convention.stackPointer);
      return address >= sp - RED_ZONE && address < (frame.cfa ?? 0);
    };
    const of = (frame: StackFrame): FrameLifetime | undefined => {
      const entry = entryOf(frame);
      return entry === undefined || frame.cfa === undefined
        ? undefined
        : new FrameLifetime(history, frame, entry, frame.cfa);
    };
    // An argument that is passed on the stack lies in the caller's frame.
    const isArgument = parameters(near)?.some(
      ({ address: start = Infinity, size = 0 }) => address >= start && address < start + size,
    );
    if (isArgument) return of(near);
    for (const thread of threads.filter(({ exited, process }) => !exited && process === near.thread.process)) {
      for (const frame of callStack(thread, instructionSet, kernel.view)) {
        if (frame.kind === 'routine' && holds(frame)) return of(frame.cfa === near.cfa ? near : frame);
      }
    }
    return undefined;
  }

  private constructor(
    readonly history: History,
    /** Good for its names and types alone, once the run has moved. */
    readonly scope: StackFrame,
    private readonly entry: Address,
    private readonly cfa: Address,
  ) {
    this.entries = new Set([entry]);
    this.thread = scope.thread.id;
    this.searched = history.step;
  }

  /** Whether enough of the run has been searched to tell about its present step. */
  get isKnown(): boolean {
    return this.first !== undefined && (this.end < Infinity || this.history.step <= this.searched);
  }

  get isLive(): boolean {
    const { step, machine } = this.history;
    const thread = machine.threads.at(this.thread - 1);
    if (step < (this.first ?? 0) || step >= this.end || !thread || thread.exited) return false;
    // A stack that cannot be unwound this far is no evidence that the frame has gone.
    let isPassed = false;
    for (const frame of this.framesOf(thread)) {
      if (this.isOwn(frame)) return true;
      isPassed ||= (frame.cfa ?? 0) >= this.cfa;
    }
    return !isPassed;
  }

  /** The frame as it is now. */
  get frame(): StackFrame | undefined {
    for (const frame of this.framesOf(this.history.machine.threads[this.thread - 1])) {
      if (this.isOwn(frame) && frame.inlineDepth <= this.scope.inlineDepth) return frame;
    }
    return undefined;
  }

  /** Makes `isKnown` true of a step. It leaves the run anywhere. */
  *searchUpTo(step: number): Work {
    const { history } = this;
    this.first ??= (yield* history.findLast(0, this.searched, (end) => this.lastCallUpTo(end))) ?? 0;
    if (this.end < Infinity || step <= this.searched) return;
    yield* history.seek(this.searched);
    while (history.step < step && this.end === Infinity) {
      history.advance(step - history.step, this.entries);
      this.follow();
      yield false;
    }
  }

  /** Takes note of an advance from a step that `isKnown`. */
  follow(): void {
    const { step } = this.history;
    if (step <= this.searched || this.end < Infinity) return;
    if (this.isBeingCalled()) this.end = step;
    else this.searched = step;
  }

  /** The run has a new future after this step. */
  forgetAfter(step: number): void {
    this.searched = Math.min(this.searched, step);
    if (this.first !== undefined && this.first > step) this.first = this.end = 0;
    else if (this.end > step) this.end = Infinity;
  }

  private *lastCallUpTo(end: number): Work<number | undefined> {
    const { history } = this;
    let last: number | undefined;
    while (history.step < end) {
      history.advance(end - history.step, this.entries);
      if (this.isBeingCalled()) last = history.step;
      yield false;
    }
    return last;
  }

  private isBeingCalled(): boolean {
    const { current, justReached, instructionSet } = this.history.machine;
    const { stackPointer, linkRegister } = instructionSet.convention;
    if (current.id !== this.thread || current.registers.pc !== this.entry || !justReached) return false;
    return current.registers.address(stackPointer) + (linkRegister === undefined ? 8 : 0) === this.cfa;
  }

  private isOwn(frame: StackFrame): boolean {
    return frame.cfa === this.cfa && frame.kind !== 'kernel' && entryOf(frame) === this.entry;
  }

  private framesOf(thread: Thread): Iterable<StackFrame> {
    const { instructionSet, kernel } = this.history.machine;
    return callStack(thread, instructionSet, kernel.view);
  }
}
