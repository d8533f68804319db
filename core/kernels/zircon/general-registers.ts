import type { NamedRegister } from '../../cpu/instruction-set';
import type { Registers } from '../../cpu/registers';
import type { ZirconSystem } from './state';

export interface ZirconPort {
  /** `zx_thread_state_general_regs_t`: eight bytes for each. */
  readonly generalRegisters: readonly string[];
  /** For each of those that a write changes only in part, the bits that it changes. */
  readonly writableBits?: Readonly<Record<string, bigint>>;
}

export const GENERAL_REGS = 0;
/** The floating-point, vector, debug and single-step states, which the model lacks. */
export const OTHER_STATE_KINDS: readonly number[] = [1, 2, 4, 5];

export function generalRegistersSize(port: ZirconPort): number {
  return port.generalRegisters.length * 8;
}

export function generalRegisterConstants(port: ZirconPort): [string, number][] {
  return [
    ['ZX_THREAD_STATE_GENERAL_REGS', GENERAL_REGS],
    ['ZX_REGS_SIZE', generalRegistersSize(port)],
    ...port.generalRegisters.map((name, index): [string, number] => [`ZX_REGS_${name.toUpperCase()}`, index * 8]),
  ];
}

export function readGeneralRegisters(system: ZirconSystem, registers: Registers): Uint8Array {
  return new Uint8Array(BigUint64Array.from(fieldsOf(system), (field) => field.read(registers)).buffer);
}

export function writeGeneralRegisters(system: ZirconSystem, registers: Registers, bytes: Uint8Array): void {
  const values = new BigUint64Array(bytes.slice().buffer);
  fieldsOf(system).forEach((field, index) => {
    const writable = system.port.writableBits?.[field.name] ?? -1n;
    field.write(registers, (values[index] & writable) | (field.read(registers) & ~writable));
  });
}

function fieldsOf({ host, port }: ZirconSystem): NamedRegister[] {
  return port.generalRegisters.map((name) => host.instructionSet.registers.find((register) => register.name === name)!);
}
