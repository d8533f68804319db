import { expect } from 'vitest';
import { callStack, type StackFrame } from '../../../core/inspect/call-stack';
import { peekUint } from '../../../core/inspect/peek';
import { THREAD_RETURN } from '../../../core/kernels/kernel-host';
import { Run } from '../../../core/schedule/run';
import { hex } from '../../../core/support/architecture';
import { filesWith, loadFile, SCENARIO_PATH } from '../../support/scenario';

export function start(scenario: string, others: Record<string, Uint8Array> = {}): Run {
  const files = filesWith(scenario, others);
  return new Run(loadFile(SCENARIO_PATH, files), files);
}

export const startProgram = (path: string): Run => start(`program "${path}"`);

export function framesOf({ machine }: Run, thread = machine.current): StackFrame[] {
  return [...callStack(thread, machine.instructionSet, machine.kernel.view)];
}

/** Runs until a thread is about to execute a symbol's first instruction. */
export function runTo(run: Run, symbol: string): void {
  const { image, bias } = run.machine.current.process.modules[0];
  const stops = new Set([image.symbols.find(symbol)!.address + bias]);
  const limit = run.machine.steps + 10_000_000;
  while (run.advance(1_000_000, stops) !== 'ended' && run.machine.steps < limit) {
    if (stops.has(run.machine.current.registers.pc)) return;
  }
  throw new Error(`The run does not reach ${symbol}: ${JSON.stringify(run.machine.outcome)}`);
}

/**
 * Steps one thread, noting each call and signal as it happens, and expects the call stack to say the same at every
 * instruction. It ends when the routine that it started in returns. Gives the number of steps.
 */
export function expectTrueStacks(run: Run, limit: number, visit?: (frames: StackFrame[]) => void, skip = 0): number {
  const { machine } = run;
  const { convention, lift, maxInstructionLength } = machine.instructionSet;
  const thread = machine.current;
  const here = () => ({ pc: thread.registers.pc, sp: thread.registers.address(convention.stackPointer) });
  const justCalled = () =>
    convention.linkRegister === undefined
      ? { pc: Number(peekUint(thread.process.space, BigInt(here().sp))), sp: here().sp + 8 }
      : { pc: thread.registers.address(convention.linkRegister), sp: here().sp };
  const spell = ({ pc, sp }: { pc?: number; sp?: number }) => `${hex(pc ?? 0)} with sp ${hex(sp ?? 0)}`;

  const returns = [justCalled()];
  const check = () => {
    const frames = framesOf(run, thread);
    const found = frames.filter(({ kind }) => kind === 'routine' || kind === 'signal');
    const [ours, truth] = [
      found.map((frame) => spell({ pc: frame.returnAddress, sp: frame.cfa })),
      returns.map(spell).reverse(),
    ];
    const place = `at ${hex(here().pc)} in ${found[0].name} ${found[0].label ?? ''}`;
    expect(returns[0].pc === THREAD_RETURN ? ours : ours.slice(0, truth.length), place).toEqual(truth);
    visit?.(frames);
  };
  let steps = 0;
  while (returns.length > 0 && steps < limit && !machine.outcome) {
    const before = here();
    if (steps++ >= skip) check();
    const instruction = lift(thread.process.space.peek(before.pc, maxInstructionLength), before.pc);
    const [depth, executed] = [machine.kernel.view.handlerDepth(thread), machine.instructionsOf(thread)];
    run.advance(1);
    const calls = instruction !== 'truncated' && instruction.flow.kind === 'call';
    if (machine.instructionsOf(thread) > executed && calls) returns.push(justCalled());
    else if (spell(here()) === spell(returns.at(-1)!)) returns.pop();
    else if (machine.kernel.view.handlerDepth(thread) > depth) returns.push(before, justCalled());
  }
  return steps;
}
