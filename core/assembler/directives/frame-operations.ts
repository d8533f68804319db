/** DWARF's call frame instructions. */
export const FrameOp = {
  Advance4: 0x04,
  Restore: 0x06,
  Undefined: 0x07,
  SameValue: 0x08,
  Register: 0x09,
  RememberState: 0x0a,
  RestoreState: 0x0b,
  DefineCfa: 0x0c,
  DefineCfaRegister: 0x0d,
  DefineCfaOffset: 0x0e,
  OffsetSigned: 0x11,
  DefineCfaOffsetSigned: 0x13,
  ValueOffsetSigned: 0x15,
} as const;

/** The DWARF numbers of registers that are named `PREFIX0`, `PREFIX1` and so on. */
export function numberedRegisters(prefix: string, count: number, first: number): [string, number][] {
  return Array.from({ length: count }, (_, index) => [`${prefix}${index}`, first + index]);
}
