import type * as Iced from 'iced-x86';
import type { Disassembler } from '../instruction-set';
import { withIcedInstruction } from './decode';
import { iced } from './iced';

function format(instruction: Iced.Instruction, syntax: 'att' | 'intel'): string {
  const { Formatter, FormatterSyntax } = iced();
  const formatter = new Formatter(syntax === 'att' ? FormatterSyntax.Gas : FormatterSyntax.Intel);
  try {
    formatter.hexPrefix = '0x';
    formatter.hexSuffix = '';
    formatter.uppercaseHex = false;
    formatter.branchLeadingZeros = false;
    formatter.showBranchSize = false;
    formatter.ripRelativeAddresses = true;
    formatter.spaceAfterOperandSeparator = true;
    return formatter.format(instruction);
  } finally {
    formatter.free();
  }
}

export const disassemble: Disassembler = (bytes, address, syntax = 'att') => {
  const result = withIcedInstruction(bytes, address, (instruction) => ({
    length: instruction.length,
    text: format(instruction, syntax),
  }));
  return typeof result === 'string' ? undefined : result;
};
