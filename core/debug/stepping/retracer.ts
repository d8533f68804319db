import type { History } from '../../history/history';
import type { MachineThread } from '../../machine/thread';
import type { Address } from '../../support/architecture';
import type { Work } from '../../support/work';
import { type Anchor, isAtOrAbove } from './anchor';
import { type Loop, LOOP_EVIDENCE, LoopFinder } from './loop-finder';
import type { Move } from './moves';
import { type ThreadPosition, footprintOf, Trail } from './trail';

/** Walks back along one thread's boundaries. It leaves the run anywhere: only `at` tells how far it has come. */
export class Retracer {
  at: ThreadPosition;
  /** How the thread came from `at` to the boundary that the walk was at before. */
  how: Move = 'plain';
  private readonly trail: Trail;
  private readonly thread: number;
  private readonly loops = new LoopFinder();

  constructor(
    private readonly history: History,
    thread: MachineThread,
  ) {
    this.thread = thread.id;
    this.at = footprintOf(history.machine, thread);
    this.trail = new Trail(history, thread.id);
  }

  /** Goes to the boundary before, in user code or, if asked, inside the kernel. False where the thread began. */
  *back(intoKernel = false): Work<boolean> {
    const later = this.at;
    const loop = this.loops.around(later.pc);
    if (loop) yield* this.skipLoop(loop);
    let event: ThreadPosition['event'];
    for (let footprint; (footprint = yield* this.trail.previous());) {
      event ??= footprint.event;
      if (!footprint.inUserCode && !(intoKernel && footprint.kernelPlace)) continue;
      this.at = footprint;
      this.how = moveBetween(footprint, later, event);
      if (this.how !== 'plain') this.loops.reset();
      else if (footprint.executed) this.loops.note(footprint.executed);
      return true;
    }
    return false;
  }

  /** Goes to the call that returned to this place. False if none did. */
  *backToCall({ pc, sp }: Anchor): Work<boolean> {
    const { history, thread } = this;
    const { machine } = history;
    const calls = new Set(this.at.code.callsReturningTo(pc));
    if (calls.size === 0) return false;
    const { stackPointer } = machine.instructionSet.convention;
    const step = yield* history.findLast(0, this.at.step, function* (end) {
      let last: number | undefined;
      while (history.step < end) {
        const { id, registers } = machine.current;
        if (id === thread && calls.has(registers.pc) && registers.address(stackPointer) === sp) last = history.step;
        history.advance(end - history.step, calls);
        yield false;
      }
      return last;
    });
    return step !== undefined && (yield* this.resumeAt(step));
  }

  /** Goes to where the thread was when the signal came whose handler led back to this place. False if none did. */
  *backToInterruption(anchor: Anchor): Work<boolean> {
    const { history, thread } = this;
    const { machine } = history;
    const step = yield* history.findLast(0, this.at.step, function* (end) {
      let last: number | undefined;
      while (history.step < end) {
        const { current, steps } = machine;
        const isOutside = current.id === thread && !current.exited && isAtOrAbove(machine, current, anchor);
        history.advance(end - history.step);
        if (isOutside && history.latestEvents.some((event) => event.name === 'delivered' && event.thread === thread)) {
          last = steps;
        }
        yield false;
      }
      return last;
    });
    return step !== undefined && (yield* this.resumeAt(step));
  }

  /** Passes most of the code without source that the walk is in. */
  skipToSource(addresses: ReadonlySet<Address>): Work {
    return this.skip((pc) => !addresses.has(pc), addresses, addresses);
  }

  private skipLoop({ body, exits }: Loop): Work {
    return this.skip((pc, inUserCode) => inUserCode && body.has(pc), body, exits);
  }

  /** Goes to a little after the thread last came into some code, since a step back may end in its first lines. */
  private *skip(
    contains: (pc: Address, inUserCode: boolean) => boolean,
    entries: ReadonlySet<Address>,
    exits: ReadonlySet<Address>,
  ): Work {
    const { history, thread } = this;
    const { machine } = history;
    const entry = yield* history.findLast(0, this.at.step, function* (end) {
      let last: number | undefined;
      while (history.step < end) {
        const { current } = machine;
        const isOwnTurn = current.id === thread;
        const isInside = isOwnTurn && contains(current.registers.pc, machine.activity(current) === 'user');
        history.advance(end - history.step, isOwnTurn ? (isInside ? exits : entries) : undefined);
        if (!isInside) last = history.step;
        yield false;
      }
      return last;
    });
    this.loops.forget();
    this.trail.skipTo(Math.min((entry ?? 0) + LOOP_EVIDENCE / 2, this.at.step));
  }

  private resumeAt(step: number): Work<boolean> {
    this.trail.skipTo(step + 1);
    return this.back();
  }
}

function moveBetween(earlier: ThreadPosition, later: ThreadPosition, event: ThreadPosition['event']): Move {
  if (event) return event === 'delivered' ? 'delivery' : 'resumption';
  const flow = earlier.executed?.flow.kind;
  if (flow && flow !== 'trap' && later.resuming) return 'resumption';
  if (flow === 'call' || flow === 'return') return flow;
  return flow === 'jump' && earlier.pc === later.pc ? 'spin' : 'plain';
}
