import type { AddressSpace } from '../memory/address-space';
import type { Address, Architecture } from '../support/architecture';
import type { LiftedInstruction } from './micro-ops';
import type { Registers } from './registers';
import type { ThreadLocalLayout } from './thread-local-layout';

/** A register, part of one, or a flag, as users name it. */
export interface NamedRegister {
  /** In lower case, without `$` or `%`. */
  readonly name: string;
  readonly bits: number;
  /** Where the Registers view lists it. An `alias`, such as `w0` or `lr`, is found by name but not listed. */
  readonly group: 'general' | 'flag' | 'system' | 'vector' | 'float' | 'alias';
  read(registers: Registers): bigint;
  write(registers: Registers, value: bigint): void;
}

export interface CallingConvention {
  readonly stackPointer: number;
  readonly framePointer: number;
  /** Absent where a call pushes its return address. */
  readonly linkRegister?: number;
  readonly arguments: readonly number[];
  readonly result: number;
  /** The DWARF numbers of the registers that a C function leaves as it found them. */
  readonly calleeSaved: readonly number[];
  /** `long double` has the x87's format, and not IEEE 754's of 128 bits. */
  readonly hasExtendedFloat: boolean;
  /** Whether C's plain `char` is signed. */
  readonly hasSignedChar: boolean;
  readonly threadPointer: number;
  readonly threadLocals: ThreadLocalLayout;
  /** Bytes below the stack pointer that a signal frame leaves alone. */
  readonly redZone: number;
  readonly systemCall: {
    readonly number: number;
    readonly arguments: readonly number[];
    readonly result: number;
    readonly instructionLength: number;
  };
}

/** Which accesses no other processor can come between. */
export interface Atomicity {
  /** Whether all of this instruction's are one, as with a `lock` prefix. */
  isAtomic(bytes: Uint8Array): boolean;
  /** An access that crosses a multiple of this is two. */
  readonly block: number;
  /** Where a whole vector is one access if it is aligned: its size. */
  readonly widest?: number;
}

export interface Disassembly {
  readonly length: number;
  readonly text: string;
}

/** Undefined for bytes that are no instruction. */
export type Disassembler = (bytes: Uint8Array, address: Address, syntax?: 'att' | 'intel') => Disassembly | undefined;

/** Registers go by slot number. */
export interface InstructionSet {
  readonly architecture: Architecture;
  /** Its name in a sentence. */
  readonly title: string;
  readonly slotCount: number;
  /** The slot of the flags word, which compiled code works out lazily. */
  readonly flagsSlot: number;
  /** Every instruction's address is a multiple of this. */
  readonly minInstructionLength: number;
  /** Holds the time for an instruction that reads the clock, which clears it. While it is 0, that raises `clock`. */
  readonly clockSlot: number;
  readonly atomicity: Atomicity;
  readonly maxInstructionLength: number;
  /** The lengths that a call instruction can have, likeliest first. */
  readonly callLengths: readonly number[];
  /** Whether the top byte of a user-space data address is a tag, as on ARM64 Linux. */
  readonly ignoresTopByte?: boolean;
  readonly convention: CallingConvention;
  /** Includes `pc` and `sp` on every architecture. */
  readonly registers: readonly NamedRegister[];
  /** The name of the register with this DWARF number. */
  dwarfRegister(number: number): string | undefined;
  /** As a new process finds them. */
  createRegisters(): Registers;
  /**
   * Any bytes lift to something: those that are no instruction raise `undefined`. `truncated` means that the
   * instruction goes on past the bytes given, which are all that could be fetched.
   */
  lift(bytes: Uint8Array, address: Address): LiftedInstruction | 'truncated';
  /** Letters, digits and dots. Schedule strings hold it, so it must not change between releases. */
  mnemonic(bytes: Uint8Array): string | undefined;
  /** The offsets in this code that follow an instruction which arms the exclusive monitor. */
  afterExclusiveLoads?(code: Uint8Array): number[];
  /** Whether the four bytes at an offset could be, or start, the displacement of a call or jump to another offset. */
  mayBranchTo(code: DataView, at: number, target: number): boolean;
  loadDisassembler(): Promise<Disassembler>;
}

/** The instruction at this address of a space, unless it runs off the mapped bytes. */
export function liftAt(
  instructionSet: InstructionSet,
  space: AddressSpace,
  address: Address,
): LiftedInstruction | undefined {
  const lifted = instructionSet.lift(space.peek(address, instructionSet.maxInstructionLength), address);
  return lifted === 'truncated' ? undefined : lifted;
}
