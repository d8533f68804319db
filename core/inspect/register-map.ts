import type { InstructionSet, NamedRegister } from '../cpu/instruction-set';
import { Registers } from '../cpu/registers';
import { cached } from '../image/lazy';
import type { Architecture } from '../support/architecture';

/** The DWARF numbers of the registers that a C function leaves as it found them. */
const CALLEE_SAVED: Record<Architecture, readonly number[]> = {
  arm64: [19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 72, 73, 74, 75, 76, 77, 78, 79],
  'x86-64': [3, 6, 12, 13, 14, 15],
};

/** For a register that always reads the same. */
const NO_SLOT = -1;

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

  /** The first slot that the register is read from, found by seeing which one changes its value. */
  slotOf(register: NamedRegister): number {
    return cached(this.slots, register, () => {
      const { slotCount } = this.instructionSet;
      const registers = new Registers(slotCount);
      const blank = register.read(registers);
      for (let slot = 0; slot < slotCount; slot++) {
        registers.set(slot, -1n);
        if (register.read(registers) !== blank) return slot;
      }
      return NO_SLOT;
    });
  }
}
