import type { Form } from '../../cpu/arm64/form';
import { allForms } from '../../cpu/arm64/table';
import { type AssemblerTarget, AssemblyError, type EncodingContext } from '../target';
import { Matcher } from './matcher';
import { explain, Mismatch } from './mismatch';
import { split } from './pieces';

const NOP = 0xd503201f;

let table: Map<string, Form[]> | undefined;

function formsByMnemonic(): ReadonlyMap<string, readonly Form[]> {
  if (!table) {
    table = new Map();
    for (const form of allForms()) {
      if (!table.get(form.mnemonic)?.push(form)) table.set(form.mnemonic, [form]);
    }
  }
  return table;
}

function bytesOf(word: number): Uint8Array {
  return Uint8Array.of(word, word >> 8, word >> 16, word >> 24);
}

function encode(mnemonic: string, text: string, context: EncodingContext): Uint8Array {
  const forms = formsByMnemonic().get(mnemonic);
  if (!forms) throw new AssemblyError(`unknown instruction '${mnemonic}'`);
  const operands = split({ text, from: 0, to: text.length });
  const matcher = new Matcher(operands, context);
  const mismatches: Mismatch[] = [];
  for (const form of forms) {
    const result = matcher.match(form);
    if (!(result instanceof Mismatch)) return bytesOf(result);
    mismatches.push(result);
  }
  throw explain(mnemonic, operands, mismatches);
}

/** Zeros up to the next instruction boundary, and `nop` from there. */
function padding(length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  const nop = bytesOf(NOP);
  for (let offset = length % 4; offset < length; offset += 4) bytes.set(nop, offset);
  return bytes;
}

export const arm64Target: AssemblerTarget = {
  architecture: 'arm64',
  encode,
  padding,
  mnemonics: () => [...formsByMnemonic().keys()],
};
