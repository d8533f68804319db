import { fieldError, quote } from '../source/operands';
import { AssemblyError, type Evaluated } from '../target';
import type { EncodingForm, Slot } from './forms';
import type { ParsedMemoryOperand, ParsedOperand } from './operand';
import { REGISTERS, type Register } from './registers';
import type { Filling, Spelling } from './spellings';

/** A form, with an operand for each slot. A string instruction may have none. */
export interface Match {
  readonly form: EncodingForm;
  readonly operands: readonly ParsedOperand[];
}

const IMPLIED = { text: '', from: 0, to: 0 };
const ACCUMULATOR = 0;

export function fitsSigned(value: bigint, size: number): boolean {
  return BigInt.asIntN(size * 8, value) === value;
}

/** A number may be written signed or unsigned, at the width of the operation. */
export function fitsImmediate(value: bigint, size: number, width: number): boolean {
  const wrapped = BigInt.asUintN(width * 8, value) === value ? BigInt.asIntN(width * 8, value) : value;
  return fitsSigned(wrapped, size);
}

/** The spellings that take these operands, best first. Throws if there is none, or if the size is left open. */
export function findMatches(
  mnemonic: string,
  spellings: readonly Spelling[],
  written: readonly ParsedOperand[],
): Match[] {
  const matches: Match[] = [];
  const memory = written.find((operand) => operand.kind === 'memory');
  const sizeShown = written.some((operand) => operand.kind === 'register' && operand.register.bank === 'general');
  const memorySizes = new Set<number>();
  for (const spelling of spellings) {
    const operands = arrange(spelling, written);
    if (!operands || (memory && spelling.registersOnly)) continue;
    const { form, sized } = spelling;
    const fitsAt = (operand: ParsedOperand, index: number): boolean => fits(form.slots[index], operand, form, mnemonic);
    const fitsButForRange = (operand: ParsedOperand, index: number): boolean =>
      (operand.kind === 'immediate' && form.slots[index].role === 'immediate') || fitsAt(operand, index);
    if (!operands.every(fitsButForRange) || isRuledOut(form, operands)) continue;
    if (isNarrowStackForm(form) && !sized && !sizeShown && !memory?.size) continue;
    // The size of an immediate is no hint to that of the operation.
    if (memory && memorySizes.add(form.memorySize).size > 1) throw new UnsizedError(memory);
    if (!operands.every(fitsAt)) continue;
    matches.push({ form, operands });
    if (written[0]?.kind !== 'target' && (!memory || memory.size || sized)) break;
  }
  if (matches.length === 0) throw explain(mnemonic, spellings, written);
  return matches;
}

/** Nothing tells how many bytes a memory operand has. The cure depends on the syntax. */
export class UnsizedError extends AssemblyError {
  constructor({ field }: ParsedMemoryOperand) {
    super('The size of this operand is not clear', field.from, field.to);
  }
}

function isNarrowStackForm({ code, operandSize }: EncodingForm): boolean {
  return operandSize === 2 && /^(?:Push|Pop[fw_]|Retn|Enter|Leave|Call|Jmp)/.test(code);
}

function isRuledOut({ code }: EncodingForm, [first, second]: readonly ParsedOperand[]): boolean {
  // This encoding is `nop`, which would not clear the upper half of rax.
  if (code === 'Xchg_r32_EAX') return first.kind === 'register' && first.register.number === ACCUMULATOR;
  if (code.startsWith('Movs') || code.startsWith('Cmps')) {
    return (
      first?.kind === 'memory' &&
      second?.kind === 'memory' &&
      (first.size ?? second.size) !== (second.size ?? first.size)
    );
  }

  return code.startsWith('Mov_Sreg') && first.kind === 'register' && first.register.name === 'cs';
}

function arrange({ fillings, count, form }: Spelling, written: readonly ParsedOperand[]): ParsedOperand[] | undefined {
  if (written.length !== count) return undefined;
  const extra = written[form.slots.length];
  if (extra && (extra.kind !== 'register' || extra.register.name !== 'xmm0')) return undefined;
  return fillings.map((filling) => fill(filling, written));
}

function fill(filling: Filling, written: readonly ParsedOperand[]): ParsedOperand {
  if (typeof filling === 'number') return written[filling];
  if ('immediate' in filling) {
    return { kind: 'immediate', field: IMPLIED, value: { kind: 'constant', value: BigInt(filling.immediate) } };
  }
  return { kind: 'register', field: IMPLIED, register: REGISTERS.get(filling.register) as Register };
}

function fits(slot: Slot, operand: ParsedOperand, form: EncodingForm, mnemonic: string): boolean {
  switch (operand.kind) {
    case 'register': {
      const { name, bank, size } = operand.register;
      if (slot.role === 'fixed') return slot.register === (name === 'st' ? 'st(0)' : name);
      return 'bank' in slot && slot.bank === bank && slot.size === size;
    }
    case 'memory':
      return (
        (!operand.size || mnemonic === 'lea' || operand.size === form.memorySize) &&
        takesAddress(slot, operand, mnemonic)
      );
    case 'immediate':
      return takesValue(slot, operand.value, form);
    case 'target':
      return slot.role === 'branch';
  }
}

function takesAddress(
  slot: Slot,
  { segment, base, index, displacement }: ParsedMemoryOperand,
  mnemonic: string,
): boolean {
  if (slot.role === 'rm') return slot.memory === true && (Boolean(base ?? index) || !isFar(displacement));
  if (slot.role === 'absolute') return !base && !index && (mnemonic.startsWith('movabs') || isFar(displacement));
  if (index || displacement.late || displacement.value !== 0n) return false;
  if (slot.role === 'source-string') return base?.name === 'rsi';
  return slot.role === 'destination-string' && base?.name === 'rdi' && (!segment || segment.name === 'es');
}

function isFar({ late, value }: Evaluated): boolean {
  return !late && !fitsSigned(value, 4);
}

function takesValue(slot: Slot, { late, value }: Evaluated, form: EncodingForm): boolean {
  if (slot.role === 'one') return !late && value === 1n;
  if (slot.role !== 'immediate') return false;
  if (late) return slot.size > 1 || slot.width === 1;
  const unsignedOnly = /^(?:R[oc][lr]|Sh[lr]|Sar|Bt|Int|In_|Out_|Enter)/.test(form.code) && slot.size === 1;
  // `~0x80` is below the range of a byte, but only by the ones that stand for its sign.
  const complemented =
    slot.size === slot.width && /^(?:And|Or|Xor|Test|Mov)_/.test(form.code) && value >> BigInt(slot.size * 8) === -1n;
  return complemented || (fitsImmediate(value, slot.size, slot.width) && !(unsignedOnly && value < 0n));
}

/** Blames the first operand that no form takes together with those before it. */
function explain(mnemonic: string, spellings: readonly Spelling[], written: readonly ParsedOperand[]): AssemblyError {
  const candidates = spellings.filter(({ count }) => count === written.length);
  if (candidates.length === 0) {
    const counts = [...new Set(spellings.map(({ count }) => count))].sort().join(' or ');
    const wanted = counts === '0' ? 'no operands' : `${counts} operand${counts === '1' ? '' : 's'}`;
    return new AssemblyError(`${quote(mnemonic)} takes ${wanted}, not ${written.length}`, 0);
  }
  const fitting = ({ form, fillings }: Spelling): number => {
    const takes = (operand: ParsedOperand, at: number): boolean =>
      fillings.every((filling, index) => filling !== at || fits(form.slots[index], operand, form, mnemonic));
    return written.findIndex((operand, at) => !takes(operand, at));
  };
  const culprit = written[Math.max(...candidates.map(fitting))];
  if (!culprit) return new AssemblyError(`${quote(mnemonic)} cannot take these operands`, 0);
  const { field } = culprit;
  if (culprit.kind === 'memory' && written.filter(({ kind }) => kind === 'memory').length > 1) {
    return fieldError(field, 'Only one operand can be in memory');
  }
  const takesNumber = ({ form, fillings }: Spelling): boolean =>
    form.slots[fillings.indexOf(written.indexOf(culprit))]?.role === 'immediate';
  if (culprit.kind === 'immediate' && candidates.some(takesNumber)) {
    return fieldError(field, `${culprit.value.value} is out of range for this form of ${quote(mnemonic)}`);
  }
  const together = culprit === written[0] ? 'here' : `together with ${quote(written[0].field.text)}`;
  return fieldError(field, `${quote(mnemonic)} cannot take ${quote(field.text)} ${together}`);
}
