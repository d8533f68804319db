import { THREAD_RETURN } from '../../kernels/kernel-host';
import type { Work } from '../../support/work';
import { isWithin, type InlineStack, sharedLevels } from '../code-map';
import { type Anchor, anchorOf } from './anchor';
import { move, MOVES_WITHOUT_SOURCE, runToSource, runUntilBack } from './moves';
import type { Runner } from './runner';

/* Each step gives the number of levels of the new place to show, or nothing to show them all. */

/** A step out looks this far for the routine's own return, which needs no unwinding, before it trusts the unwinder. */
export const MOVES_BEFORE_UNWINDING = 5000;

/** One step of the machine if the thread has the processor, and else as many as it takes to give it one. */
export function* stepOnce(runner: Runner): Work<undefined> {
  while (!runner.isCurrent) yield* runner.advance(1);
  yield* runner.advance(1);
  return undefined;
}

export function* stepInstruction(runner: Runner, mode: 'over' | 'into'): Work<undefined> {
  yield* move(runner, mode);
  return undefined;
}

/** Goes to the start of another line. Code without line information is passed through. */
export function* stepLine(runner: Runner, mode: 'over' | 'into', start: InlineStack): Work<number | undefined> {
  const { thread } = runner;
  let line = start;
  for (let withoutSource = 0; ;) {
    const ahead = mode === 'into' && withoutSource > MOVES_WITHOUT_SOURCE && runner.code.sourceAddresses();
    const how = yield* ahead ? runToSource(runner, ahead) : move(runner, mode);
    const { code } = runner;
    const { pc } = thread.registers;
    const place = code.placeAt(pc);
    if (how === 'call' || how === 'delivery' || how === 'resumption') line = [];
    if (how === 'return') line = code.placeAt(pc - 1);
    withoutSource = place.length === 0 ? withoutSource + 1 : 0;
    if (place.length === 0) continue;
    if (how === 'kernel' || how === 'spin' || (how === 'resumption' && runner.machine.isResuming(thread)))
      return undefined;
    if (!code.isStatement(pc)) continue;

    const shared = sharedLevels(place, line);
    const isInside = shared === line.length && line.length > 0;
    if (shared < place.length && (mode === 'into' || !isInside)) return shared + 1;
  }
}

/** Leaves the innermost macro or inlined function of `place`. */
export function* stepOutOfInline(runner: Runner, place: InlineStack): Work<number | undefined> {
  const use = place.slice(0, -1);
  for (;;) {
    const how = yield* move(runner, 'over');
    const now = runner.code.placeAt(runner.thread.registers.pc);
    if (how === 'return' || how === 'resumption') return undefined;
    if (now.length === 0 || (now.length > use.length && isWithin(now, use))) continue;
    return Math.min(sharedLevels(now, use) + 1, use.length);
  }
}

/** `findCaller` gives where the thread's innermost routine returns to, if that is known. */
export function* stepOut(runner: Runner, findCaller: () => Anchor | undefined): Work<number | undefined> {
  const { thread } = runner;
  for (let moves = 1; ; moves++) {
    const how = yield* move(runner, 'over');
    if (how === 'resumption') return undefined;
    if (how === 'return') break;
    const caller = moves === MOVES_BEFORE_UNWINDING && findCaller();
    if (caller) {
      yield* runUntilBack(runner, caller, 'call');
      break;
    }
  }
  if (runner.code.callsReturningTo(thread.registers.pc).length === 0) return yield* leaveSignalFrame(runner);
  const { code } = runner;
  const place = code.placeAt(thread.registers.pc);
  return Math.min(place.length, sharedLevels(place, code.placeAt(thread.registers.pc - 1)) + 1) || undefined;
}

/** What a handler returns to was never a caller: the user wants the code that was interrupted, or the thread's end. */
function* leaveSignalFrame(runner: Runner): Work<undefined> {
  const { machine, thread } = runner;
  const { pc, sp } = anchorOf(machine, thread);
  const hasEnded = pc === THREAD_RETURN;
  if (!hasEnded && !machine.kernel.view.signalFrame(thread, pc, sp)) return undefined;
  while ((yield* move(runner, 'over')) !== 'resumption');
  return undefined;
}
