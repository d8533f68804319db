import { BINARY, UNARY, WHOLE_LANE } from '../code/arithmetic';
import { FLAG_FORMS } from '../code/flags';
import type { BinaryOp, Exception, LaneOp, UnaryOp } from '../micro-ops';

/*
 * An operation is four 32-bit words: its opcode, then `d`, `a` and `b`. Values are named by their arena offsets, so a
 * register, a temporary and a constant are all read alike. `d` is where the result goes unless a comment says otherwise.
 */
export const OPERATION_BYTES = 16;
export const Field = { d: 4, a: 8, b: 12 } as const;

export const BINARY_OPS = Object.keys(BINARY) as BinaryOp[];
export const UNARY_OPS = Object.keys(UNARY) as UnaryOp[];
export const LANE_OPS = Object.keys(WHOLE_LANE) as LaneOp[];
export const SIZES = [1, 2, 4, 8] as const;
// prettier-ignore
export const EXCEPTIONS: readonly Exception[] = [
  'system-call', 'breakpoint-after', 'breakpoint', 'undefined', 'protection', 'divide', 'floating-point', 'alignment',
  'clock', 'unimplemented',
];

/** How many opcodes each family has. */
const FAMILIES = {
  /** Starts an instruction's record; see `Header`. */
  instruction: 1,
  move: 1,
  binary: BINARY_OPS.length,
  /** The same, cut to 32 bits. */
  binary32: BINARY_OPS.length,
  unary: UNARY_OPS.length,
  zeroExtend: SIZES.length,
  signExtend: SIZES.length,
  lanes: LANE_OPS.length * SIZES.length,
  /** The next operation's `a` is the condition. */
  select: 1,
  flags: FLAG_FORMS.length,
  /** The next operation's `a` is the carry. */
  flagsWithCarry: FLAG_FORMS.length,
  /** The 16 codes of `nzcv`, then those of `eflags`. */
  condition: 32,
  /** Calls helper number `d` with `a` inputs. */
  call: 1,
  /** From the address `a + b`. */
  load: SIZES.length,
  loadForUpdate: SIZES.length,
  /** Stores the value `d` at `a + b`. */
  store: SIZES.length,
  /** Makes sure that the `d` stores that follow can all happen before any does. */
  storeGroup: 1,
  /** Raises exception number `d` if `a` is not zero. `b` is the address, or 0. */
  raiseIf: 1,
  /** Skips `d` bytes if `a` is zero. */
  skipUnless: 1,
  /** Goes on only if the code page at address `a` has the directory `d`. */
  requirePage: 1,
  /** Goes to the directory cell `d`, whose address is `a`. */
  jumpNear: 1,
  /** Goes to the address `a`. */
  jumpFar: 1,
  /** Enters the kernel with exception number `d`, and the PC at `a`. */
  trap: 1,
  /** Ends a recipe for the flags. */
  endRecipe: 1,
} as const;

export type Family = keyof typeof FAMILIES;

/** The family of each opcode, and which member of it the opcode is. */
export const OPCODES = (Object.keys(FAMILIES) as Family[]).flatMap((family) =>
  Array.from({ length: FAMILIES[family] }, (_, member) => ({ family, member })),
);

/** Each family's first opcode. */
export const Opcode = Object.fromEntries(
  OPCODES.flatMap(({ family, member }, opcode) => (member === 0 ? [[family, opcode]] : [])),
) as Record<Family, number>;

export function sizeNumber(size: number): number {
  return 31 - Math.clz32(size);
}
