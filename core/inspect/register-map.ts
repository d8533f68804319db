import type { InstructionSet, NamedRegister } from '../cpu/instruction-set';
import { Registers } from '../cpu/registers';
import { cached } from '../image/lazy';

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
    this.calleeSaved = instructionSet.convention.calleeSaved.flatMap((number) => this.dwarfSlot(number) ?? []);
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
