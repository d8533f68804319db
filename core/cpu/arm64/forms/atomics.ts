import type { InstructionBuilder, Operand } from '../../instruction-builder';
import type { Bits, Value } from '../../micro-ops';
import { MONITOR_SLOT } from '../../registers';
import { converted, type Field } from '../field';
import { alias, type Form, type FormOperand, ignored, instruction, operand } from '../form';
import { general, type GeneralRegister, type Generals, RA_31, RD, RD_31, RM, RM_31, W, X } from '../operands/general';
import { NO_OFFSET, type AddressedMemory } from '../operands/memory';

/** One of the four sizes that most of these instructions come in. */
interface Sized {
  readonly sizeBits: number;
  readonly size: number;
  readonly suffix: string;
  readonly registers: Generals;
}

const SIZES: readonly Sized[] = ['b', 'h', '', ''].map((suffix, code) => ({
  sizeBits: code << 30,
  size: 1 << code,
  suffix,
  registers: code === 3 ? X : W,
}));

/** What the monitor holds while it is armed for an address. It is never zero. */
function monitorFor(b: InstructionBuilder, place: AddressedMemory): Value {
  return b.or(place.address, 0xffn << 56n);
}

function loadAll(place: AddressedMemory, size: number, registers: readonly GeneralRegister[]): void {
  place.requireAlignment(size * registers.length);
  registers.forEach((register, index) => register.set(place.load(index * size, size)));
}

function loadExclusive(
  b: InstructionBuilder,
  place: AddressedMemory,
  size: number,
  registers: GeneralRegister[],
): void {
  loadAll(place, size, registers);
  b.set(MONITOR_SLOT, monitorFor(b, place));
}

/** No other thread can store without a thread switch, which clears the monitor. So the monitor alone decides. */
function storeExclusive(
  b: InstructionBuilder,
  place: AddressedMemory,
  size: number,
  status: GeneralRegister,
  values: Operand[],
): void {
  place.requireAlignment(size * values.length);
  const failed = b.notEqual(b.get(MONITOR_SLOT), monitorFor(b, place));
  status.set(failed);
  b.set(MONITOR_SLOT, 0n);
  b.finishIf(failed);
  values.forEach((value, index) => place.store(index * size, size, value));
}

function* exclusives({ sizeBits, size, suffix, registers: { Rd, Ra } }: Sized): Iterable<Form> {
  for (const [ordered, load, store] of [
    [0, 'ldx', 'stx'],
    [1 << 15, 'ldax', 'stlx'],
  ] as const) {
    const opcode = sizeBits | ordered;
    yield instruction(
      `${load}r${suffix}`,
      opcode | 0x085f7c00,
      [Rd, NO_OFFSET, ignored(RM_31 | RA_31)],
      (b, t, place) => loadExclusive(b, place, size, [t]),
    );
    yield instruction(
      `${store}r${suffix}`,
      opcode | 0x08007c00,
      [W.Rm, Rd, NO_OFFSET, ignored(RA_31)],
      (b, s, t, place) => storeExclusive(b, place, size, s, [t.get()]),
    );
    if (size < 4) continue;
    yield instruction(`${load}p`, opcode | 0x087f0000, [Rd, Ra, NO_OFFSET, ignored(RM_31)], (b, t, u, place) =>
      loadExclusive(b, place, size, [t, u]),
    );
    yield instruction(`${store}p`, opcode | 0x08200000, [W.Rm, Rd, Ra, NO_OFFSET], (b, s, t, u, place) =>
      storeExclusive(b, place, size, s, [t.get(), u.get()]),
    );
  }
}

function* acquireAndRelease({ sizeBits, size, suffix, registers: { Rd } }: Sized): Iterable<Form> {
  const operands = [Rd, NO_OFFSET, ignored(RM_31 | RA_31)] as const;
  for (const [opcode, load, store] of [
    [0x089ffc00, 'ldar', 'stlr'],
    [0x089f7c00, 'ldlar', 'stllr'],
  ] as const) {
    yield instruction(load + suffix, sizeBits | opcode | (1 << 22), operands, (_, t, place) =>
      loadAll(place, size, [t]),
    );
    yield instruction(store + suffix, sizeBits | opcode, operands, (_, t, place) => {
      place.requireAlignment(size);
      place.store(0, size, t.get());
    });
  }
}

const ORDERINGS = [
  { ordering: '', acquire: 0, release: 0 },
  { ordering: 'a', acquire: 1, release: 0 },
  { ordering: 'l', acquire: 0, release: 1 },
  { ordering: 'al', acquire: 1, release: 1 },
];

function compareAndSwap(
  b: InstructionBuilder,
  place: AddressedMemory,
  size: number,
  expected: GeneralRegister[],
  replacements: GeneralRegister[],
): void {
  place.requireAlignment(size * expected.length);
  const found = expected.map((_, index) => place.load(index * size, size, true));
  const values = replacements.map((register) => register.get());
  const differs = expected
    .map((register, index) => b.notEqual(found[index], b.zeroExtend(register.get(), (size * 8) as Bits)))
    .reduce((one, other) => b.or(one, other));
  expected.forEach((register, index) => register.set(found[index]));
  b.finishIf(differs);
  values.forEach((value, index) => place.store(index * size, size, value));
}

/** An even register and the next, both written out. */
function registerPair({ bits }: Generals, number: Field): FormOperand<GeneralRegister[]> {
  const even = (value: bigint): bigint | undefined => (value % 2n === 0n ? value : undefined);
  const first = general(bits, converted(number, 'an even-numbered register', even, even));
  const second = general(bits, {
    mask: 0,
    expected: 'the register after the one before it',
    encode: (value, word) => (value === number.decode(word)! + 1n ? 0 : undefined),
    decode: (word) => number.decode(word)! + 1n,
  });
  return operand([...first.syntax, ...second.syntax], (word, b) => [first.decode(word, b), second.decode(word, b)]);
}

function* comparisons({ sizeBits, size, suffix, registers }: Sized): Iterable<Form> {
  for (const { ordering, acquire, release } of ORDERINGS) {
    const order = (acquire << 22) | (release << 15);
    const operands = [registers.Rm, registers.Rd, NO_OFFSET] as const;
    yield instruction(`cas${ordering}${suffix}`, sizeBits | order | 0x08a07c00, operands, (b, s, t, place) =>
      compareAndSwap(b, place, size, [s], [t]),
    );
    if (size < 4) continue;
    const pairs = [registerPair(registers, RM), registerPair(registers, RD), NO_OFFSET] as const;
    yield instruction(`casp${ordering}`, (sizeBits & (1 << 30)) | order | 0x08207c00, pairs, (b, s, t, place) =>
      compareAndSwap(b, place, size, s, t),
    );
  }
}

type Update = (b: InstructionBuilder, old: Value, value: Operand, bits: Bits) => Operand;

/** In the order of their codes. */
const UPDATES: readonly (readonly [string, Update])[] = [
  ['ldadd', (b, old, value) => b.add(old, value)],
  ['ldclr', (b, old, value) => b.and(old, b.not(value))],
  ['ldeor', (b, old, value) => b.xor(old, value)],
  ['ldset', (b, old, value) => b.or(old, value)],
  ['ldsmax', (b, old, value, bits) => b.lanes('maxSigned', bits, old, value)],
  ['ldsmin', (b, old, value, bits) => b.lanes('minSigned', bits, old, value)],
  ['ldumax', (b, old, value, bits) => b.lanes('maxUnsigned', bits, old, value)],
  ['ldumin', (b, old, value, bits) => b.lanes('minUnsigned', bits, old, value)],
  ['swp', (_b, _old, value) => value],
];

function* updates({ sizeBits, size, suffix, registers: { Rd, Rm } }: Sized): Iterable<Form> {
  for (const [code, [name, update]] of UPDATES.entries()) {
    for (const { ordering, acquire, release } of ORDERINGS) {
      const mnemonic = name + ordering + suffix;
      const opcode = sizeBits | 0x38200000 | (acquire << 23) | (release << 22) | (code << 12);
      yield instruction(mnemonic, opcode, [Rm, Rd, NO_OFFSET], (b, s, t, place) => {
        place.requireAlignment(size);
        const old = place.load(0, size, true);
        place.store(0, size, update(b, old, s.get(), (size * 8) as Bits));
        t.set(old);
      });
      if (name !== 'swp' && !acquire) yield alias(mnemonic.replace('ld', 'st'), opcode | RD_31, [Rm, NO_OFFSET]);
    }
  }
}

export function* atomicForms(): Iterable<Form> {
  for (const sized of SIZES) {
    yield* exclusives(sized);
    yield* acquireAndRelease(sized);
    yield* comparisons(sized);
    yield* updates(sized);
  }
}
