import { arm64 } from '../../../../core/cpu/arm64';
import { X0_SLOT } from '../../../../core/cpu/arm64/slots';
import { createEngine, type EngineOptions } from '../../../../core/cpu/engine';
import { PC_SLOT } from '../../../../core/cpu/registers';
import { PAGE_SIZE, Protection } from '../../../../core/memory/address-space';
import * as layout from './state';
import {
  CODE_CELL,
  FAULT_CELL,
  INSTRUCTION,
  PC_CELL,
  Signal,
  SIGNAL_CELL,
  type State,
  WINDOW,
  WINDOW_CELL,
} from './state';
import { bytesOf } from './words';

const SIGNALS = { 'page-fault': Signal.SEGV, alignment: Signal.BUS, breakpoint: Signal.TRAP, undefined: Signal.ILL };
const NO_STOPS = new Set<number>();

/** Does what harness.c does, on Sigstep's processor. */
export function emulator(compile: EngineOptions['compile']): (before: State) => State {
  const { memory, processor } = createEngine(arm64, { compile });
  const space = memory.createSpace();
  space.map(layout.CODE_PAGE, PAGE_SIZE, Protection.Read | Protection.Execute);
  space.map(layout.DATA_PAGE, PAGE_SIZE, Protection.Read | Protection.Write);
  space.poke(layout.CODE_PAGE, bytesOf(...Array(PAGE_SIZE / 4).fill(layout.BRK)));
  let code: bigint;

  return (before) => {
    const state = before.slice();
    const window = new Uint8Array(state.buffer, 8 * WINDOW_CELL, layout.WINDOW_BYTES);
    if (code !== state[CODE_CELL]) space.poke(INSTRUCTION - 4, new Uint8Array(state.buffer, 8 * CODE_CELL, 8));
    code = state[CODE_CELL];
    space.poke(WINDOW, window);
    const registers = arm64.createRegisters();
    const slots = new BigUint64Array(registers.words.buffer);
    slots.set(state.subarray(0, WINDOW_CELL), X0_SLOT);
    slots[PC_SLOT] = state[PC_CELL];

    const { trap } = processor.run(registers, space, (INSTRUCTION + 4 - registers.pc) / 4, NO_STOPS);
    state.set(slots.subarray(X0_SLOT, X0_SLOT + WINDOW_CELL));
    window.set(space.peek(WINDOW, window.length));
    state[PC_CELL] = slots[PC_SLOT];
    state[SIGNAL_CELL] = SIGNALS[trap?.kind] ?? 0n;
    state[FAULT_CELL] = trap?.address ?? 0n;
    return layout.comparable(state);
  };
}
