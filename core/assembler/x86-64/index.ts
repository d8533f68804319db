import { x86_64 } from '../../cpu/x86-64';
import { fieldError, type OperandField, quote, splitFields, trimmedField } from '../source/operands';
import { type AssemblerTarget, AssemblyError, type EncodingContext } from '../target';
import { readAttOperand } from './att-operands';
import { x86_64Dialect } from './dialect';
import { type Prefixes, SEGMENT_PREFIXES, X86Encoder } from './encoder';
import { readIntelOperand } from './intel-operands';
import { findMatches, type Match, UnsizedError } from './matcher';
import type { ParsedOperand } from './operand';
import { padding } from './padding';
import { spellingsOf } from './spellings';

const PREFIXES = new Map<string, readonly [keyof Prefixes, number]>([
  ['lock', ['lock', 0xf0]],
  ...['rep', 'repe', 'repz'].map((name) => [name, ['repeat', 0xf3]] as const),
  ...['repne', 'repnz'].map((name) => [name, ['repeat', 0xf2]] as const),
  ['notrack', ['segment', 0x3e]],
  ...Object.entries({ cs: 1, ds: 3, fs: 4, gs: 5 }).map(
    ([name, number]) => [name, ['segment', SEGMENT_PREFIXES[number]]] as const,
  ),
]);

/** Statements of one byte that take no operands here. */
const SINGLE_BYTES = new Map(Object.entries({ data16: 0x66, addr32: 0x67, rex64: 0x48, xlat: 0xd7, xlatb: 0xd7 }));
const BRANCH = /^(?:j|call|loop)/;
const SHORT_BRANCH_LENGTH = 2;
const MOST_OPERANDS = 4;

function encode(first: string, text: string, context: EncodingContext): Uint8Array {
  const prefixes: Prefixes = { segment: 0, address: 0, data: 0, repeat: 0, lock: 0 };
  const prefixNames: string[] = [];
  let mnemonic = first;
  let word: OperandField | undefined;
  let rest = trimmedField(text);
  if (!rest.text) {
    const byte = SINGLE_BYTES.get(first) ?? PREFIXES.get(first)?.[1];
    if (byte) return Uint8Array.of(byte);
  }
  for (let prefix = PREFIXES.get(mnemonic); prefix; prefix = PREFIXES.get(mnemonic)) {
    if (prefixes[prefix[0]] || !rest.text) throw new AssemblyError('Expected an instruction after the prefix', 0);
    prefixes[prefix[0]] = prefix[1];
    prefixNames.push(mnemonic);
    word = trimmedField(text, rest.from, rest.from + rest.text.split(' ', 1)[0].length);
    mnemonic = word.text.toLowerCase();
    rest = trimmedField(text, word.to);
  }
  const matches = match(mnemonic, readOperands(mnemonic, word, text, rest, context), context);
  for (const name of prefixNames) checkPrefix(name, matches[0]);
  return encodeBest(matches, prefixes, context);
}

function readOperands(
  mnemonic: string,
  word: OperandField | undefined,
  text: string,
  rest: OperandField,
  context: EncodingContext,
): ParsedOperand[] {
  if (!spellingsOf(context.syntax).has(mnemonic)) throw unknownMnemonic(mnemonic, word, context);
  const fields = splitFields(text, rest.from, rest.to);
  if (fields.length > MOST_OPERANDS) throw fieldError(fields[MOST_OPERANDS], 'Too many operands');
  if (fields.some((field) => !field.text)) throw fieldError(rest, 'An operand is missing');
  const read = context.syntax === 'att' ? readAttOperand : readIntelOperand;
  const operands = fields.map((field) => read(text, field, BRANCH.test(mnemonic), context));
  return context.syntax === 'att' && !mnemonic.startsWith('enter') ? operands.reverse() : operands;
}

function unknownMnemonic(mnemonic: string, word: OperandField | undefined, { syntax }: EncodingContext): AssemblyError {
  const vector = mnemonic[0] === 'v' && (spellingsOf(syntax).has(mnemonic.slice(1)) || mnemonic.startsWith('vzero'));
  const message = vector
    ? `${quote(mnemonic)} needs AVX, and the processor has SSE to SSE4.2: compile with -march=x86-64-v2`
    : `Unknown instruction ${quote(mnemonic)}`;
  return new AssemblyError(message, word?.from, word?.to);
}

function match(mnemonic: string, operands: ParsedOperand[], { syntax }: EncodingContext): Match[] {
  const table = spellingsOf(syntax);
  try {
    return findMatches(mnemonic, table.get(mnemonic) ?? [], operands);
  } catch (error) {
    if (!(error instanceof UnsizedError)) throw error;
    const sized = [...'bwlqst'].map((suffix) => mnemonic + suffix).filter((name) => table.has(name));
    const cure =
      syntax === 'intel'
        ? 'put `byte ptr`, `word ptr`, `dword ptr` or `qword ptr` before it'
        : `give the mnemonic a suffix${sized.length > 0 ? `, as in ${sized.map(quote).join(', ')}` : ''}`;
    throw new AssemblyError(`${error.message}: ${cure}`, error.from, error.to);
  }
}

function checkPrefix(name: string, { form, operands }: Match): void {
  const [first] = operands;
  if (name === 'lock' && !(form.lockable && first.kind === 'memory')) {
    throw new AssemblyError('`lock` needs an instruction that reads and changes memory, such as `add` or `cmpxchg`');
  }
  const allowed = name.startsWith('rep')
    ? form.repeatable
    : first?.kind !== 'target' && (name !== 'notrack' || /^(?:Call|Jmp)_rm/.test(form.code));
  if (!allowed) throw new AssemblyError(`${quote(name)} cannot go before ${quote(form.mnemonic)}`);
}

function encodeBest([best, long]: Match[], prefixes: Prefixes, context: EncodingContext): Uint8Array {
  const bytesOf = (chosen: Match): Uint8Array => new X86Encoder(chosen, prefixes, context).encode();
  const [first, second] = best.operands;
  if (first?.kind === 'target' && long) {
    const near = first.value.kind === 'local' || first.value.kind === 'unknown';
    const distance =
      first.value.kind === 'local' ? Number(first.value.value) - context.address - SHORT_BRANCH_LENGTH : 0;
    const short = near && context.previousLength <= SHORT_BRANCH_LENGTH && distance >= -128 && distance < 128;
    return bytesOf(short ? best : long);
  }
  // GNU `as` gives these two their one-byte encodings.
  if (best.form.code === 'Int_imm8' && first.kind === 'immediate' && !first.value.late && first.value.value === 3n) {
    return Uint8Array.of(0xcc);
  }
  const bothAccumulators =
    best.form.code === 'Xchg_r64_RAX' && first.field.text.toLowerCase() === second.field.text.toLowerCase();
  return bothAccumulators ? bytesOf({ ...best, form: { ...best.form, operandSize: 0 } }) : bytesOf(best);
}

export const x86_64Target: AssemblerTarget = {
  instructionSet: x86_64,
  dialect: x86_64Dialect,
  encode,
  mayGrow: (mnemonic) => mnemonic[0] === 'j',
  padding,
  mnemonics: (syntax) => [...spellingsOf(syntax).keys(), ...PREFIXES.keys(), ...SINGLE_BYTES.keys()],
};
