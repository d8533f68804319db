import type { InstructionSet, NamedRegister } from '../cpu/instruction-set';
import { Registers } from '../cpu/registers';
import { cached } from '../image/lazy';
import type { Architecture } from '../support/architecture';

/** The DWARF numbers of the registers that a C function leaves as it found them. */
const CALLEE_SAVED: Record<Architecture, readonly number[]> = {
  arm64: [19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 72, 73, 74, 75, 76, 77, 78, 79],
  'x86-64': [3, 6, 12, 13, 14, 15],
};

/** Joins the three ways of naming a register: by name, by slot and by DWARF number. */
export class RegisterMap {
  private static readonly maps = new WeakMap<InstructionSet, RegisterMap>();
  private readonly byName: ReadonlyMap<string, NamedRegister>;
  private readonly slots = new Map<NamedRegister, number>();
  /** By slot. */
  readonly calleeSaved: readonly number[];

  static of(instructionSet: InstructionSet): RegisterMap {
    return cached(RegisterMap.maps, instructionSet, () => new RegisterMap(instructionSet));
  }

  private constructor(private readonly instructionSet: InstructionSet) {
    this.byName = new Map(instructionSet.registers.map((register) => [register.name, register]));
    this.calleeSaved = CALLEE_SAVED[instructionSet.architecture].flatMap((number) => this.dwarfSlot(number) ?? []);
  }

  dwarf(number: number): NamedRegister | undefined {
    return this.byName.get(this.instructionSet.dwarfRegister(number) ?? '');
  }

  dwarfSlot(number: number): number | undefined {
    const register = this.dwarf(number);
    return register && this.slotOf(register);
  }

  /** The slot that holds the register's lowest bits, found by seeing which one a write changes. */
  slotOf(register: NamedRegister): number {
    return cached(this.slots, register, () => {
      const [low, high] = [0n, (1n << BigInt(register.bits)) - 1n].map((value) => {
        const registers = new Registers(this.instructionSet.slotCount);
        register.write(registers, value);
        return registers.words;
      });
      return low.findIndex((word, index) => word !== high[index]) >> 1;
    });
  }
}
