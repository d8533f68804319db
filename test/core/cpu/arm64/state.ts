/* The layout of `struct state` in harness.c, in 64-bit cells. The registers come in the order of their slots. */
import { COUNTER_SLOT, FPCR_MASK, FPCR_SLOT, FPSR_MASK, FPSR_SLOT, X0_SLOT } from '../../../../core/cpu/arm64/slots';
import { arm64 } from '../../../../core/cpu/arm64';
import { hexWord } from './words';

export const CODE_PAGE = 0x3000_0000;
export const INSTRUCTION = CODE_PAGE + 0x800;
export const DATA_PAGE = 0x5000_0000;
export const WINDOW = DATA_PAGE + 0x400;
export const WINDOW_BYTES = 320;
export const BRK = 0xd4200000;

export const cellOf = (slot: number) => slot - X0_SLOT;
export const WINDOW_CELL = cellOf(COUNTER_SLOT);
export const PC_CELL = WINDOW_CELL + WINDOW_BYTES / 8;
export const [FAULT_CELL, SIGNAL_CELL, CODE_CELL, CELL_COUNT] = [1, 2, 3, 4].map((offset) => PC_CELL + offset);

export const Signal = { ILL: 4n, TRAP: 5n, BUS: 7n, SEGV: 11n };

export type State = BigUint64Array;

/** Clears what tells of the harness or the host, and not of the instruction. */
export function comparable(state: State): State {
  const completed = state[PC_CELL] !== BigInt(INSTRUCTION);
  if (completed) state[SIGNAL_CELL] = 0n;
  // The host's processor gives qemu no address for a fault far outside its address space.
  const low = state[FAULT_CELL] >> 32n === 0n && state[FAULT_CELL] !== 0n;
  if (!low || (state[SIGNAL_CELL] !== Signal.SEGV && state[SIGNAL_CELL] !== Signal.BUS)) state[FAULT_CELL] = 0n;
  // qemu has no core that is exactly ARMv8.1-A, and later ones have more bits here.
  state[cellOf(FPCR_SLOT)] &= FPCR_MASK;
  state[cellOf(FPSR_SLOT)] &= FPSR_MASK;
  return state;
}

const CELL_NAMES = [
  ...Array.from({ length: 31 }, (_, index) => `x${index}`),
  ...['sp', 'nzcv', 'tpidr', 'fpcr', 'fpsr'],
  ...Array.from({ length: 64 }, (_, index) => `v${index >> 1}.d[${index & 1}]`),
  ...Array.from({ length: WINDOW_BYTES / 8 }, (_, index) => `window+${8 * index}`),
  ...['pc', 'fault address', 'signal', 'code'],
];

export function describeDifference(before: State, ours: State, theirs: State): string {
  const word = Number(before[CODE_CELL] >> 32n);
  const cells = CELL_NAMES.flatMap((name, cell) =>
    ours[cell] === theirs[cell]
      ? []
      : [
          `${name} was ${before[cell].toString(16)}, is ${ours[cell].toString(16)}, should be ${theirs[cell].toString(16)}`,
        ],
  );
  const mnemonic = arm64.mnemonic(new Uint8Array(Uint32Array.of(word).buffer));
  return `${mnemonic} ${hexWord(word)} with fpcr ${before[cellOf(FPCR_SLOT)].toString(16)}: ${cells.slice(0, 3).join('; ')}`;
}
