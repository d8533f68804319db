/* Seeded instructions, each with registers and memory that make it do something. */
import { bitsOf } from '../../../../core/cpu/arm64/field';
import type { Form } from '../../../../core/cpu/arm64/form';
import * as slots from '../../../../core/cpu/arm64/slots';
import { SYSTEM_REGISTERS } from '../../../../core/cpu/arm64/system-registers';
import { Random, randomFloat, randomInteger } from '../../../support/random-operands';
import {
  BRK,
  CELL_COUNT,
  cellOf,
  CODE_CELL,
  INSTRUCTION,
  PC_CELL,
  type State,
  WINDOW,
  WINDOW_BYTES,
  WINDOW_CELL,
} from './state';
import { INSTRUCTIONS, partsOf, randomFor, randomWord } from './words';

/** A system call is the kernel's business, and qemu takes `hlt` as a request to itself. */
export const COMPARED_FORMS = INSTRUCTIONS.filter(({ mnemonic }) => mnemonic !== 'svc' && mnemonic !== 'hlt');

const UNMAPPED = 0x6000_0400n;
const NOISE = ((random) => BigUint64Array.from({ length: 4096 }, () => random.bits(64)))(new Random('noise'));

/** Words that would run for ever, that qemu does not fault on, or whose result the architecture leaves open. */
function isUnsuitable(form: Form, word: number) {
  const [t, n, t2, s] = [0, 5, 10, 16].map((low) => bitsOf(word, low + 4, low));
  if (/^ld(n|a?x)?p/.test(form.mnemonic) && t === t2) return true;
  if (/^[di]c$/.test(form.mnemonic) && t === 31) return true;
  if (/^stl?x/.test(form.mnemonic) && [t, n, t2].includes(s)) return true;
  return partsOf(form).some(
    (part) => part.kind === 'label' && /^[bct]/.test(form.mnemonic) && part.distance.decode(word) === 0n,
  );
}

function wordFor(form: Form, random: Random): number {
  const word = randomWord(form, random);
  if (!partsOf(form).some((part) => part.kind === 'keyword' && part.otherwise === 'system-register')) {
    return isUnsuitable(form, word) ? wordFor(form, random) : word;
  }
  // The counter's frequency is each machine's own.
  const comparable = SYSTEM_REGISTERS.filter(({ name }) => name !== 'cntfrq_el0');
  const { code } = random.pick(comparable.filter(({ state, constant }) => state ?? constant !== undefined));
  return ((word & ~(0xffff << 5)) | (code << 5)) >>> 0;
}

function randomLanes(random: Random, bits: number, float: boolean) {
  let value = 0n;
  for (let done = 0; done < 64; done += bits) {
    value = (value << BigInt(bits)) | (float && bits > 8 ? randomFloat(random, bits) : randomInteger(random, bits));
  }
  return value;
}

/** Gives the registers that the instruction names values at the edges, and sometimes equal ones. */
function fillOperands(state: State, form: Form, word: number, random: Random) {
  const float = form.mnemonic.startsWith('f');
  let last: bigint | undefined;
  for (const part of partsOf(form)) {
    if (part.kind !== 'register') continue;
    const number = Number(part.number.decode(word));
    const general = part.bank === 'w' || part.bank === 'x';
    const bits = { b: 8, h: 16, s: 32, w: 32 }[part.arrangement?.at(-1) ?? part.bank] ?? 64;
    const cells = general ? [number] : [0, 1].map((half) => cellOf(slots.vectorSlot(number)) + half);
    const copies = last !== undefined && random.oneIn(8);
    for (const cell of cells) state[cell] = copies ? last : randomLanes(random, bits, float && !general);
    last = state[cells[0]];
  }
}

/** Points the instruction at the window, or now and then at a page that is not mapped. Some pointers have a tag. */
function aim(state: State, form: Form, word: number, random: Random) {
  const start = BigInt(WINDOW + 96 + 16 * random.below(4) + (random.oneIn(4) ? random.below(16) : 0));
  if (form.mnemonic === 'dc' || form.mnemonic === 'ic') state[bitsOf(word, 4, 0)] = start;
  const brackets = partsOf(form).find((part) => part.kind === 'brackets');
  if (!brackets) return;
  const [base, offset] = [bitsOf(word, 9, 5), brackets.parts.at(1)];
  if (offset?.kind === 'register') {
    const index = BigInt(random.below(9) - 4);
    state[bitsOf(word, 20, 16)] = offset.bank === 'x' ? index : (random.bits(32) << 32n) | BigInt.asUintN(32, index);
  }
  state[base] = (random.oneIn(16) ? UNMAPPED : start) - (offset?.kind === 'immediate' ? offset.value.decode(word) : 0n);
  if (random.oneIn(10)) state[base] |= random.bits(8) << 56n;
  // qemu checks the alignment of neither the stack pointer nor a store-exclusive that fails.
  if (base === 31 || /^stl?x/.test(form.mnemonic)) state[base] &= ~15n;

  if (form.mnemonic.startsWith('cas')) {
    const [expected, size] = [bitsOf(word, 20, 16), (form.mnemonic.startsWith('casp') ? 4 : 1) << (word >>> 30)];
    const window = Buffer.from(state.buffer, 8 * WINDOW_CELL, WINDOW_BYTES);
    for (const register of [expected, expected + 1]) {
      const value = Buffer.from(state.buffer, 8 * register, size);
      if (!random.oneIn(3)) value.copy(window, Number(start) - WINDOW + size * (register - expected));
    }
  }
}

export function stateFor(word: number, random: Random, prelude?: number): State {
  const offset = random.below(NOISE.length - CELL_COUNT);
  const state = NOISE.slice(offset, offset + CELL_COUNT).fill(0n, PC_CELL);
  state[cellOf(slots.NZCV_SLOT)] &= slots.NZCV_MASK;
  state[cellOf(slots.FPCR_SLOT)] &= random.oneIn(3) ? 0n : slots.FPCR_MASK;
  state[cellOf(slots.FPSR_SLOT)] &= random.oneIn(8) ? slots.FPSR_MASK : 0n;
  state[PC_CELL] = BigInt(prelude === undefined ? INSTRUCTION : INSTRUCTION - 4);
  state[CODE_CELL] = (BigInt(word >>> 0) << 32n) | BigInt((prelude ?? BRK) >>> 0);
  return state;
}

export function casesOf(form: Form, wordCount: number, statesEach: number, seed: string): State[] {
  const random = randomFor(form, seed);
  return Array.from({ length: wordCount }, () => wordFor(form, random)).flatMap((word) =>
    Array.from({ length: statesEach }, () => {
      // A store-exclusive follows the matching load, into the zero register, or else fails.
      const prelude = /^stl?x/.test(form.mnemonic) && !random.oneIn(3) ? word | 0x005f7c1f : undefined;
      const state = stateFor(word, random, prelude);
      fillOperands(state, form, word, random);
      aim(state, form, word, random);
      return state;
    }),
  );
}
