import type { Architecture } from '../support/architecture';

/** A memory operand of an instruction, with its address rewritten as an expression. */
export interface MemoryOperand {
  readonly address: string;
  /** Where the operand itself says. */
  readonly size?: number;
}

const INTEL_SIZES = new Map([['byte', 1], ['word', 2], ['dword', 4], ['qword', 8]]); // prettier-ignore
const EXTEND_BITS = new Map([['b', 8], ['h', 16], ['w', 32]]); // prettier-ignore
const LONGEST_OPERAND = 256;

/**
 * Nothing if the text is not one memory operand. `nextInstruction` is what `%rip` stands for beside a plain number;
 * beside a symbol it adds nothing.
 */
export function parseMemoryOperand(
  text: string,
  architecture: Architecture,
  nextInstruction = '$pc',
): MemoryOperand | undefined {
  const operand = text.trim();
  if (operand.length > LONGEST_OPERAND) return undefined;
  if (architecture === 'arm64') return arm64Operand(operand);
  return attOperand(operand, nextInstruction) ?? intelOperand(operand, nextInstruction);
}

/** The memory operands in the text of an instruction. */
export function memoryOperandsIn(instruction: string, architecture: Architecture): MemoryOperand[] {
  const operands = instruction.replace(/^\s*(?:(?:lock|rep\w*)\s+)*\S+/i, '').split(/,(?![^([]*[)\]])/);
  return operands.flatMap((operand) => parseMemoryOperand(operand, architecture) ?? []);
}

function arm64Operand(text: string): MemoryOperand | undefined {
  // What follows the bracket changes the base after the access.
  const inside = /^\[([^[\]]+)\](?:\s*!|\s*,.*)?$/.exec(text)?.[1];
  if (!inside) return undefined;
  const [base, offset = '0', modifier = ''] = inside
    .replaceAll('#', '')
    .split(',')
    .map((part) => part.trim());
  const [, sign, width, shift] = /^(?:lsl|([su])xt([bhwx]))?\s*(.*)$/i.exec(modifier) ?? [];
  let index = /^[wx]zr$/i.test(offset) ? '0' : offset.replace(/^:lo12:([\w.$]+)(.*)$/i, '(&$1 $2) & 0xfff');
  const bits = EXTEND_BITS.get(width?.toLowerCase());
  if (bits)
    index = sign.toLowerCase() === 's' ? `(${index}) << ${64 - bits} >> ${64 - bits}` : `(${index}) & ${2 ** bits - 1}`;
  return { address: `$${base} + ((${index}) << (${shift || 0}))` };
}

function attOperand(text: string, nextInstruction: string): MemoryOperand | undefined {
  const [, segment, rest] = /^\*?(?:%([c-gs]s):)?(.*)$/i.exec(text) ?? [];
  const registers = /\(\s*(?:%(\w+))?\s*(?:,\s*%(\w+)\s*(?:,\s*(\d)\s*)?)?\)$/.exec(rest ?? '');
  const [, base, index, scale = '1'] = registers ?? [];
  if (!base && !index && !segment) return undefined;
  const displacement = (base || index ? rest.slice(0, registers?.index).trim() : rest) || '0';
  // `a * (%rax)` is arithmetic on a register.
  if (/[-+*/&|^<>=!~,]$/.test(displacement)) return undefined;
  const terms = [`(${displacement})`, ...(base ? [`$${base}`] : []), ...(index ? [`$${index} * ${scale}`] : [])];
  return { address: x86Address(terms.join(' + '), segment, nextInstruction) };
}

function intelOperand(text: string, nextInstruction: string): MemoryOperand | undefined {
  const [, width, segment, rest] = /^(?:(\w+)\s+ptr\s*)?(?:([c-gs]s)\s*:\s*)?(.*)$/i.exec(text) ?? [];
  const bracketed = /^(?![ui](?:8|16|32|64)\[)([-+\w.$@]*)((?:\[[^[\]]+\])+)$/.exec(rest ?? '');
  if (!bracketed && !width && !segment) return undefined;
  const sum = bracketed ? `${bracketed[1] || 0}${bracketed[2].replaceAll('[', ' + (').replaceAll(']', ')')}` : rest;
  return { address: x86Address(sum, segment, nextInstruction), size: INTEL_SIZES.get(width?.toLowerCase()) };
}

function x86Address(sum: string, segment: string | undefined, nextInstruction: string): string {
  const rip = /\$?\brip\b/i;
  const hasSymbol = /(?<![\w.$])[a-z_.]/i.test(sum.replace(rip, ''));
  // A thread-local's name already stands for its address in this thread.
  const isThreadLocal = /@n?tpoff/i.test(sum);
  const address = sum.replace(rip, () => (hasSymbol ? '0' : nextInstruction)).replace(/@\w+/g, '');
  return segment && /^[fg]s$/i.test(segment) && !isThreadLocal ? `$${segment}_base + ${address}` : address;
}
