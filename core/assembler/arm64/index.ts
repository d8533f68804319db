import { arm64 } from '../../cpu/arm64';
import type { Form } from '../../cpu/arm64/form';
import { baseForms, vectorForms } from '../../cpu/arm64/table';
import { quote } from '../source/operands';
import { type AssemblerTarget, AssemblyError, type EncodingContext } from '../target';
import { arm64Dialect } from './dialect';
import { Matcher } from './matcher';
import { explain, Mismatch } from './mismatch';
import { split } from './pieces';

const NOP = 0xd503201f;
const TABLE = [baseForms, vectorForms];

const indexes = new Map<() => readonly Form[], Map<string, Form[]>>();

function byMnemonic(half: () => readonly Form[]): ReadonlyMap<string, readonly Form[]> {
  let index = indexes.get(half);
  if (!index) {
    indexes.set(half, (index = new Map()));
    for (const form of half()) {
      if (!index.get(form.mnemonic)?.push(form)) index.set(form.mnemonic, [form]);
    }
  }
  return index;
}

function bytesOf(word: number): Uint8Array {
  return Uint8Array.of(word, word >> 8, word >> 16, word >> 24);
}

function encode(mnemonic: string, text: string, context: EncodingContext): Uint8Array {
  if (!TABLE.some((half) => byMnemonic(half).has(mnemonic)))
    throw new AssemblyError(`Unknown instruction ${quote(mnemonic)}`);
  const operands = split({ text, from: 0, to: text.length });
  const matcher = new Matcher(operands, context);
  const mismatches: Mismatch[] = [];
  for (const half of TABLE) {
    for (const form of byMnemonic(half).get(mnemonic) ?? []) {
      const result = matcher.match(form);
      if (!(result instanceof Mismatch)) return bytesOf(result);
      mismatches.push(result);
    }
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
  instructionSet: arm64,
  dialect: arm64Dialect,
  encode,
  padding,
  mnemonics: () => [...new Set(TABLE.flatMap((half) => [...byMnemonic(half).keys()]))],
};
