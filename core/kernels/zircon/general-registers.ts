import type { InstructionSet, NamedRegister } from '../../cpu/instruction-set';
import type { Registers } from '../../cpu/registers';
import type { Architecture } from '../../support/architecture';

const numbered = (prefix: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `${prefix}${first + index}`);

/** `zx_thread_state_general_regs_t`: eight bytes for each. */
// prettier-ignore
const LAYOUTS: Record<Architecture, readonly string[]> = {
  arm64: [...numbered('x', 0, 30), 'sp', 'pc', 'cpsr', 'tpidr'],
  'x86-64': ['rax', 'rbx', 'rcx', 'rdx', 'rsi', 'rdi', 'rbp', 'rsp', ...numbered('r', 8, 15), 'pc', 'eflags', 'fs_base', 'gs_base'],
};

/** The arithmetic flags and the direction flag. A write leaves the others alone. */
const WRITABLE_EFLAGS = 0xcd5n;

export const GENERAL_REGS = 0;
/** The floating-point, vector, debug and single-step states, which the model lacks. */
export const OTHER_STATE_KINDS: readonly number[] = [1, 2, 4, 5];

export function generalRegistersSize(architecture: Architecture): number {
  return LAYOUTS[architecture].length * 8;
}

export function generalRegisterConstants(architecture: Architecture): [string, number][] {
  return [
    ['ZX_THREAD_STATE_GENERAL_REGS', GENERAL_REGS],
    ['ZX_REGS_SIZE', generalRegistersSize(architecture)],
    ...LAYOUTS[architecture].map((name, index): [string, number] => [`ZX_REGS_${name.toUpperCase()}`, index * 8]),
  ];
}

export function readGeneralRegisters(instructionSet: InstructionSet, registers: Registers): Uint8Array {
  return new Uint8Array(BigUint64Array.from(fieldsOf(instructionSet), (field) => field.read(registers)).buffer);
}

export function writeGeneralRegisters(instructionSet: InstructionSet, registers: Registers, bytes: Uint8Array): void {
  const values = new BigUint64Array(bytes.slice().buffer);
  fieldsOf(instructionSet).forEach((field, index) => {
    const writable = field.name === 'eflags' ? WRITABLE_EFLAGS : -1n;
    field.write(registers, (values[index] & writable) | (field.read(registers) & ~writable));
  });
}

function fieldsOf({ architecture, registers }: InstructionSet): NamedRegister[] {
  return LAYOUTS[architecture].map((name) => registers.find((register) => register.name === name)!);
}
