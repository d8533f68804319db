import type { LiftedInstruction } from '../../cpu/micro-ops';
import type { History } from '../../history/history';
import type { Machine } from '../../machine/machine';
import type { MachineThread } from '../../machine/thread';
import type { Work } from '../../support/work';
import { type CodeMap, codeMapOf } from '../code-map';
import { staysInKernel } from '../handlers';
import { type Anchor, anchorOf } from './anchor';

/** A step at which one thread had the processor. */
export interface ThreadPosition extends Anchor {
  readonly step: number;
  readonly code: CodeMap;
  readonly inUserCode: boolean;
  readonly resuming: boolean;
  /** The kernel functions that it was inside, if it entered them from code with source. */
  readonly kernelPlace: string;
  /** The instruction that it executed in its next step, if it did. */
  executed?: LiftedInstruction;
  /** What its next step did about a handler. */
  event?: 'delivered' | 'returned';
}

const FIRST_STRETCH = 32;
const LONGEST_STRETCH = 8192;

export function footprintOf(machine: Machine, thread: MachineThread): ThreadPosition {
  const inUserCode = machine.activity(thread) === 'user';
  const code = codeMapOf(machine, thread.process);
  const showsKernel = !inUserCode && !thread.exited && code.placeAt(thread.registers.pc).length > 0;
  return {
    ...anchorOf(machine, thread),
    step: machine.steps,
    code,
    inUserCode,
    resuming: machine.isResuming(thread),
    kernelPlace: showsKernel ? machine.kernel.view.kernelFrames(thread).join() : '',
  };
}

/** One thread's past, latest first. It is recorded a stretch at a time, by replaying that stretch step by step. */
export class Trail {
  private footprints: ThreadPosition[] = [];
  /** The footprints in hand go back to this step. */
  private start: number;
  private stretch = FIRST_STRETCH;

  constructor(
    private readonly history: History,
    private readonly thread: number,
  ) {
    this.start = history.step;
  }

  /** Nothing, once it has come to where the thread began. */
  *previous(): Work<ThreadPosition | undefined> {
    while (this.footprints.length === 0 && this.start > 0) {
      const end = this.start;
      this.start = Math.max(0, end - this.stretch);
      this.stretch = Math.min(this.stretch * 4, LONGEST_STRETCH);
      yield* this.history.seek(this.start);
      const existed = this.history.machine.threads.length >= this.thread;
      yield* this.record(end);
      if (!existed) this.start = 0;
      else if (this.footprints.length === 0) this.start = (yield* this.endOfLastTurn()) ?? 0;
      yield true;
    }
    return this.footprints.pop();
  }

  /** Passes over all that lies at this step and later. */
  skipTo(step: number): void {
    while ((this.footprints.at(-1)?.step ?? -1) >= step) this.footprints.pop();
    if (step < this.start) [this.start, this.stretch] = [step, FIRST_STRETCH];
  }

  private *record(end: number): Work {
    const { history } = this;
    const { machine } = history;
    while (history.step < end) {
      const thread = machine.current;
      if (thread.id !== this.thread || thread.exited) {
        history.advance(end - history.step);
      } else {
        const footprint = footprintOf(machine, thread);
        const instruction = footprint.inUserCode ? footprint.code.instructionAt(footprint.pc) : undefined;
        const count = thread.instructions;
        history.advance(1);
        if (thread.instructions > count) footprint.executed = instruction;
        for (const event of history.latestEvents) {
          const { name } = event;
          if (event.thread !== thread.id || staysInKernel(machine, event)) continue;
          if (name === 'delivered' || name === 'returned') footprint.event = name;
        }
        this.footprints.push(footprint);
      }
      yield false;
    }
  }

  private endOfLastTurn(): Work<number | undefined> {
    const { history, thread } = this;
    return history.findLast(0, this.start, function* (end) {
      let last: number | undefined;
      while (history.step < end) {
        const hadTurn = history.machine.current.id === thread;
        history.advance(end - history.step);
        if (hadTurn) last = history.step;
        yield false;
      }
      return last;
    });
  }
}
