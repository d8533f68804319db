import { PAGE_SIZE } from '../../memory/address-space';
import { MUTE_TABLE_START, PROCESSOR_AREA_BYTES, TLB_START } from '../../memory/arena';
import { PAGE_BITS, TLB_ENTRIES, TLB_ENTRY_BITS, TlbField, WATCHED } from '../../memory/tlb';
import { choose, type Code, i32, i64, Type } from '../../wasm/code';
import type { Signature } from '../../wasm/module';

/* The contract between the interpreter, compiled code and the TypeScript that drives them. */

export const MAX_SLOTS = 512;
export const MAX_HELPER_VALUES = 256;
export const MAX_LAZY_OPERANDS = 5;

/** Arena offsets of the processor's state. The registers are at 0, in slot order. */
export const Context = {
  /** The instructions left, when the interpreter returns. */
  budget: 0x1000,
  /** The bit of the stop set in force, and `INTERRUPT` when the interpreter must return at the next instruction. */
  activeStops: 0x1004,
  /** The budget at which the run's first instruction starts, which no stop holds back. */
  firstBudget: 0x1008,
  /** From compiled code: the record of an instruction that it leaves to the interpreter, or 0 to go on at the PC. */
  resume: 0x100c,
  /** With `Exit.raised` and `Exit.trapped`, the bytecode operation; with `Exit.hot`, the record. */
  exitDetail: 0x1010,
  /** A visit to a record is hot when its count has none of these bits. */
  hotMask: 0x1014,
  /** The record that was last reported hot, which is not reported again until the interpreter has run it. */
  justHot: 0x1018,
  /** Bytecode that works the flags out from `lazyOperands`, or 0 if their slot is up to date. */
  lazyRecipe: 0x101c,
  lazyOperands: 0x1020,
  helperValues: 0x1800,
  temporaries: 0x2000,
} as const;

export const MAX_TEMPORARIES = (PROCESSOR_AREA_BYTES - Context.temporaries) / 8;

/** Byte offsets in the header of a decoded instruction's record. Its bytecode follows. */
export const Header = {
  /** `INTERRUPT`, and a bit for each known stop set that holds its address. */
  stops: 4,
  address: 8,
  /** Its compiled function's place in the table, or 0. */
  entry: 16,
  /** How many jumps to it the interpreter has seen. */
  visits: 20,
  size: 24,
} as const;

export const INTERRUPT = 1 << 31;

/** A code page's directory has a cell for each byte of the page: the record of the instruction there, or 0. */
export const CELL_BITS = 2;
export const DIRECTORY_BYTES = PAGE_SIZE << CELL_BITS;

/** Why the interpreter returned. The PC is exact in every case. */
export const Exit = {
  /** The budget ran out, a stop may have been reached, or code was written. */
  paused: 0,
  /** The instruction at the PC is not decoded, or not known to be current. */
  undecoded: 1,
  /** The memory's slow path refused an access. */
  refused: 2,
  raised: 3,
  trapped: 4,
  hot: 5,
  /** The slow path filled the TLB, and wants the instruction tried again. */
  retry: 6,
} as const;

/** Takes the budget and gives what is left of it. */
export const REGION_SIGNATURE: Signature = { parameters: [Type.i32], results: [Type.i32] };
/** Takes a budget and 0, and gives an `Exit`; or takes 0 and a recipe, and runs that. */
export const INTERPRET_SIGNATURE: Signature = { parameters: [Type.i32, Type.i32], results: [Type.i32] };
/** Takes a helper's number and how many inputs it has in `helperValues`, where its outputs go too. */
export const HELPER_SIGNATURE: Signature = { parameters: [Type.i32, Type.i32], results: [] };

const ZERO = i32.constant(0);

/** Accesses to fixed arena offsets. */
export const fixed = {
  load32: (offset: number): Code => i32.load(ZERO, offset),
  load64: (offset: number): Code => i64.load(ZERO, offset),
  store32: (offset: number, value: Code): Code => i32.store(ZERO, value, offset),
  store64: (offset: number, value: Code): Code => i64.store(ZERO, value, offset),
};

/** The inline page look-up. `address` must be cheap to repeat, and `entry` is what `entryOf` gave for it. */
export const lookUp = {
  entryOf: (address: Code): Code =>
    i32.and(
      i32.shiftRight(i32.wrap(address), i32.constant(PAGE_BITS - TLB_ENTRY_BITS)),
      i32.constant((TLB_ENTRIES - 1) << TLB_ENTRY_BITS),
    ),

  /** An access that spans two pages misses. V8 lays the true side of a `<` out of line, as it does not for `!=`. */
  misses(entry: Code, address: Code, size: number, access: 'read' | 'write' | 'execute'): Code {
    const within = i64.sub(address, i64.load(entry, TLB_START + TlbField[access]));
    return i64.lessUnsigned(i64.constant(PAGE_SIZE - size), within);
  },

  /**
   * For an access that misses: whether it does so for more than its page being watched, or some of its bytes lack these
   * `Muted` bits. A size that is not known until it runs is at most 8.
   */
  isUnmuted(
    entry: Code,
    address: Code,
    size: number | { readonly code: Code },
    access: 'read' | 'write',
    bits: number,
  ): Code {
    const sizeCode = typeof size === 'number' ? i64.constant(size) : size.code;
    const within = i64.sub(address, i64.xor(i64.load(entry, TLB_START + TlbField[access]), i64.constant(WATCHED)));
    const map = i32.load(i32.shiftRight(entry, i32.constant(TLB_ENTRY_BITS - 2)), MUTE_TABLE_START);
    // Words are read up to the access's last byte, so that none passes the end of the arena.
    const lastWord = i32.add(i32.add(map, i32.wrap(i64.add(within, sizeCode))), i32.constant(-8));
    const lacks = (back: number, bytes: Code): Code => {
      const everyByte = i64.constant(BigInt(bits) * 0x0101_0101_0101_0101n);
      const missing = i64.and(i64.xor(i64.load(i32.sub(lastWord, i32.constant(back))), everyByte), everyByte);
      return i64.shiftRight(missing, i64.sub(i64.constant(64), i64.shiftLeft(bytes, i64.constant(3))));
    };
    const words =
      typeof size === 'number'
        ? Array.from({ length: Math.ceil(size / 8) }, (_, index) =>
            lacks(8 * index, i64.constant(Math.min(8, size - 8 * index))),
          )
        : [lacks(0, size.code)];
    const isElsewhere = i64.lessUnsigned(i64.sub(i64.constant(PAGE_SIZE), sizeCode), within);
    return choose(Type.i32, isElsewhere, i32.constant(1), i32.isZero(i64.isZero(words.reduce((a, b) => i64.or(a, b)))));
  },

  offset: (entry: Code, address: Code): Code =>
    i32.add(i32.wrap(address), i32.load(entry, TLB_START + TlbField.addend)),

  directory: (entry: Code): Code => i32.load(entry, TLB_START + TlbField.code),

  cell: (entry: Code, address: Code): Code =>
    i32.add(
      lookUp.directory(entry),
      i32.shiftLeft(i32.and(i32.wrap(address), i32.constant(PAGE_SIZE - 1)), i32.constant(CELL_BITS)),
    ),
};
