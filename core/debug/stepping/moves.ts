import { symbolAddress, symbolAt } from '../../image/modules';
import type { Address } from '../../support/architecture';
import type { Work } from '../../support/work';
import { type Anchor, anchorOf, isAtOrAbove } from './anchor';
import type { Runner } from './runner';

/** How a thread came from one boundary to the next. A `resumption` is the way back from a handler. */
export type Move = 'plain' | 'spin' | 'call' | 'return' | 'delivery' | 'resumption' | 'kernel';

/** Calls and handlers are watched this far one step at a time, which catches a hand-written `longjmp`. */
const WATCHED_STEPS = 1000;
const LONG_JUMPS = ['longjmp', '_longjmp', 'siglongjmp', '__longjmp_chk'];

/**
 * Takes the thread to its next boundary in user code. `over` passes over calls and handlers; `into` follows them, and
 * stops in each function of the kernel too. Once a step's moves go round a loop, one move may take many turns of it.
 */
export function* move(runner: Runner, mode: 'over' | 'into'): Work<Move> {
  const { machine, thread, loops } = runner;
  const kernelPlace = (): string => machine.kernel.view.kernelFrames(thread).join();
  const startedIn = mode === 'into' ? kernelPlace() : '';
  let how: Move = 'plain';
  for (;;) {
    const loop = runner.isInUserCode ? loops.around(thread.registers.pc) : undefined;
    const instruction = runner.isInUserCode && !loop ? runner.code.instructionAt(thread.registers.pc) : undefined;
    const flow = instruction?.flow.kind;
    const anchor = flow === 'call' || !instruction ? anchorOf(machine, thread) : undefined;
    const count = machine.instructionsOf(thread);
    yield* runner.advance(loop ? Infinity : 1, loop?.exits);

    if (instruction && machine.instructionsOf(thread) > count) {
      loops.note(instruction);
      if (flow === 'call' && mode === 'over' && anchor) {
        yield* runUntilBack(runner, { ...anchor, pc: instruction.address + instruction.length }, 'call');
      } else if (machine.isResuming(thread) && flow !== 'trap') how = 'resumption';
      else if (flow === 'call' || flow === 'return') how = flow;
      else if (flow === 'jump' && thread.registers.pc === instruction.address) how = 'spin';
      if (flow === 'trap' && runner.saw('returned')) how = 'resumption';
    } else if (runner.saw('delivered')) {
      if (mode === 'into' || !anchor) how = 'delivery';
      else {
        yield* runUntilBack(runner, anchor, 'handler');
        // A protocol can return from its own handler by raising a signal, whose handler restores an outer context.
        if (anchorOf(machine, thread).sp !== anchor.sp) how = 'resumption';
      }
    } else if (runner.saw('returned')) {
      how = 'resumption';
    }

    if (how !== 'plain') loops.reset();
    if (runner.isInUserCode) {
      if (machine.justReached || how !== 'plain') return how;
      // Having stopped inside an interrupt, it stops again where that comes back to.
      if (startedIn && machine.isResuming(thread)) return 'resumption';
    } else if (mode === 'into' && runner.isCurrent && ![startedIn, ''].includes(kernelPlace())) {
      return 'kernel';
    }
  }
}

/** Step In follows code without source for this many moves, before it looks for a way to pass it at full speed. */
export const MOVES_WITHOUT_SOURCE = 2000;

/** Runs until the thread comes to one of the addresses that have source. */
export function* runToSource(runner: Runner, addresses: ReadonlySet<Address>): Work<Move> {
  const { thread, code } = runner;
  do yield* runner.advance(Infinity, addresses);
  while (!runner.isInUserCode || (runner.code === code && !addresses.has(thread.registers.pc)));
  runner.loops.reset();
  if (runner.saw('returned')) return 'resumption';
  return symbolAt(thread.process.modules, thread.registers.pc)?.offset === 0 ? 'call' : 'return';
}

/**
 * Runs until the thread is back in the anchor's frame, or has left it for good. A handler can return to another
 * instruction, or send the thread on to a second handler first, so its way back is told by the stack.
 */
export function* runUntilBack(runner: Runner, anchor: Anchor, from: 'call' | 'handler'): Work {
  const { machine, thread } = runner;
  const { stackPointer } = machine.instructionSet.convention;
  const longJumps = LONG_JUMPS.flatMap((name) => symbolAddress(thread.process.modules, name) ?? []);
  const addresses = new Set([anchor.pc, ...longJumps]);
  const { space } = thread.process;
  let jumping = false;

  for (let watched = 0; ; watched++) {
    const { pc } = thread.registers;
    if (runner.isCurrent && longJumps.includes(pc)) [jumping, watched] = [true, 0];
    yield* runner.advance(watched < WATCHED_STEPS ? 1 : Infinity, addresses);
    if (thread.process.space !== space) return;

    const sp = thread.registers.address(stackPointer);
    if (!runner.isCurrent || sp < anchor.sp) continue;
    // A leaf routine or a trampoline can run on the anchor's own stack pointer.
    const hasCome = sp > anchor.sp || thread.registers.pc === anchor.pc || jumping;
    const isBack = hasCome || (from === 'handler' && runner.saw('returned'));
    if (isBack && isAtOrAbove(machine, thread, jumping ? { ...anchor, depth: Infinity } : anchor)) return;
  }
}
