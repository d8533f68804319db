import type { MemoryOperand } from '../descriptor';

const INTEL_SIZES = new Map([['byte', 1], ['word', 2], ['dword', 4], ['qword', 8]]); // prettier-ignore

export function x86_64Operand(text: string, nextInstruction: string): MemoryOperand | undefined {
  return attOperand(text, nextInstruction) ?? intelOperand(text, nextInstruction);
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
