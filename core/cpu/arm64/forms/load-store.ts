import type { InstructionBuilder } from '../../instruction-builder';
import type { Bits } from '../../micro-ops';
import { type Field, integer } from '../field';
import { type Form, type FormOperand, instruction, spelling } from '../form';
import { general, RA, RD, W, type Width, X } from '../operands/general';
import { label, wordDistance } from '../operands/immediates';
import { type Addressing, AddressedMemory, postIndexed, preIndexed, withIndex, withOffset } from '../operands/memory';
import { scalar } from '../operands/vector';
import { numbered } from '../syntax';
import { doNothing, keyword } from './system';

/** A register operand, which decodes to the act of loading or storing it. */
type Transfer = FormOperand<(place: AddressedMemory, offset: number) => void>;

/** One kind of access: a direction, a size in bytes, and a kind of register. */
interface Access {
  readonly size: number;
  register(number: Field): Transfer;
}

function transfer<Register>(
  register: FormOperand<Register>,
  move: (register: Register, place: AddressedMemory, offset: number, b: InstructionBuilder) => void,
): Transfer {
  return { ...register, decode: (word, b) => (place, offset) => move(register.decode(word, b), place, offset, b) };
}

const store = (bits: Width, size: number): Access => ({
  size,
  register: (number) => transfer(general(bits, number), (t, place, offset) => place.store(offset, size, t.get())),
});

const load = (bits: Width, size: number): Access => ({
  size,
  // Loads zero-extend, so a W register needs no clearing above it.
  register: (number) => ({
    ...transfer(general(64, number), (t, place, offset) => t.set(place.load(offset, size))),
    syntax: general(bits, number).syntax,
  }),
});

const loadSigned = (bits: Width, size: number): Access => ({
  size,
  register: (number) =>
    transfer(general(bits, number), (t, place, offset, b) =>
      t.set(b.signExtend(place.load(offset, size), (size * 8) as Bits)),
    ),
});

const storeVector = (size: number): Access => ({
  size,
  register: (number) =>
    transfer(scalar(number, (size * 8) as Bits), (t, place, offset) =>
      t.get().forEach((half, index) => place.store(offset + 8 * index, Math.min(size, 8), half)),
    ),
});

const loadVector = (size: number): Access => ({
  size,
  register: (number) =>
    transfer(scalar(number, (size * 8) as Bits), (t, place, offset) =>
      t.set(size === 16 ? [place.load(offset, 8), place.load(offset + 8, 8)] : [place.load(offset, size)]),
    ),
});

const VECTOR = 1 << 26;
const LOAD = 1 << 22;

const UNSCALED = integer([[20, 12]], { signed: true });
const [UNSCALED_OFFSET, POST_INDEXED, PRE_INDEXED] = [withOffset, postIndexed, preIndexed].map((mode) =>
  mode(UNSCALED),
);

type Row = (mnemonic: string, opcode: number, mode: Addressing) => Form;

/** The modes that do not change the base register. `unscaled` is the name of the one with a signed offset. */
function* plainModes(mnemonic: string, unscaled: string, opcode: number, size: number, row: Row): Iterable<Form> {
  const scaled = integer([[21, 10]], { scale: size });
  const operators = ['lo12'];
  if (size <= 8) operators.push('tprel_lo12', 'tprel_lo12_nc');
  if (size === 8) operators.push('got_lo12', 'gotpage_lo15', 'gottprel_lo12');
  const respelled = (bits: number, mode: Addressing): Form => ({ ...row(mnemonic, bits, mode), lift: undefined });
  yield row(mnemonic, opcode | 0x39000000, withOffset(scaled));
  yield respelled(opcode | 0x39000000, withOffset(scaled, operators));
  yield respelled(opcode | 0x38000000, UNSCALED_OFFSET);
  yield row(unscaled, opcode | 0x38000000, UNSCALED_OFFSET);
  yield row(mnemonic, opcode | 0x38204800, withIndex(W, size));
  yield row(mnemonic, opcode | 0x38206800, withIndex(X, size));
}

function* single(prefix: 'ld' | 'st', suffix: string, opcode: number, access: Access): Iterable<Form> {
  const register = access.register(RD);
  const row: Row = (mnemonic, bits, mode) =>
    instruction(mnemonic, bits, [register, mode], (_, move, place) => {
      move(place, 0);
      place.writeBack();
    });
  const mnemonic = `${prefix}r${suffix}`;
  yield* plainModes(mnemonic, `${prefix}ur${suffix}`, opcode, access.size, row);
  yield row(mnemonic, opcode | 0x38000400, POST_INDEXED);
  yield row(mnemonic, opcode | 0x38000c00, PRE_INDEXED);
  if (!(opcode & VECTOR)) yield row(`${prefix}tr${suffix}`, opcode | 0x38000800, UNSCALED_OFFSET);
}

function* singles(): Iterable<Form> {
  for (const [code, letter] of ['b', 'h', '', ''].entries()) {
    const [opcode, size, bits] = [code << 30, 1 << code, code === 3 ? 64 : 32] as const;
    yield* single('st', letter, opcode, store(bits, size));
    yield* single('ld', letter, opcode | LOAD, load(bits, size));
    if (size < 8) yield* single('ld', `s${letter || 'w'}`, opcode | (2 << 22), loadSigned(64, size));
    if (size < 4) yield* single('ld', `s${letter}`, opcode | (3 << 22), loadSigned(32, size));
  }
  for (let code = 0; code <= 4; code++) {
    const opcode = VECTOR | (code === 4 ? 1 << 23 : code << 30);
    yield* single('st', '', opcode, storeVector(1 << code));
    yield* single('ld', '', opcode | LOAD, loadVector(1 << code));
  }
}

function* pair(mnemonic: string, opcode: number, access: Access): Iterable<Form> {
  const offset = integer([[21, 15]], { signed: true, scale: access.size });
  const row: Row = (name, bits, mode) =>
    instruction(name, opcode | bits, [access.register(RD), access.register(RA), mode], (_, first, second, place) => {
      first(place, 0);
      second(place, access.size);
      place.writeBack();
    });
  yield row(mnemonic, 0x29000000, withOffset(offset));
  yield row(mnemonic, 0x28800000, postIndexed(offset));
  yield row(mnemonic, 0x29800000, preIndexed(offset));
  if (mnemonic !== 'ldpsw') yield row(mnemonic.replace('p', 'np'), 0x28000000, withOffset(offset));
}

function* pairs(): Iterable<Form> {
  for (const { bits, sf } of [W, X]) {
    yield* pair('stp', sf, store(bits, bits / 8));
    yield* pair('ldp', sf | LOAD, load(bits, bits / 8));
  }
  yield* pair('ldpsw', (1 << 30) | LOAD, loadSigned(64, 4));
  for (let code = 0; code <= 2; code++) {
    yield* pair('stp', VECTOR | (code << 30), storeVector(4 << code));
    yield* pair('ldp', VECTOR | (code << 30) | LOAD, loadVector(4 << code));
  }
}

const LITERAL_DISTANCE = wordDistance([23, 5]);

function* literals(): Iterable<Form> {
  for (const [mnemonic, opcode, access] of [
    ['ldr', 0x18000000, load(32, 4)],
    ['ldr', 0x58000000, load(64, 8)],
    ['ldrsw', 0x98000000, loadSigned(64, 4)],
    ['ldr', 0x1c000000, loadVector(4)],
    ['ldr', 0x5c000000, loadVector(8)],
    ['ldr', 0x9c000000, loadVector(16)],
  ] as const) {
    const source = label(LITERAL_DISTANCE, { literalSize: access.size === 16 ? undefined : (access.size as 4 | 8) });
    yield instruction(mnemonic, opcode, [access.register(RD), source], (b, move, from) =>
      move(new AddressedMemory(b, from), 0),
    );
  }
  yield spelling('ldr', 0x58000000, [X.Rd, label(LITERAL_DISTANCE, { operators: ['got', 'gottprel'] })]);
}

function* prefetches(): Iterable<Form> {
  const levels = (kind: string): string => [1, 2, 3].map((n) => `${kind}l${n}keep ${kind}l${n}strm`).join(' ');
  const names = numbered(['pld', 'pli', 'pst'].map(levels).join(' - - '));
  const operation = keyword('a prefetch operation such as pldl1keep', names, RD, 'immediate');
  // A prefetch never faults, not even on a misaligned stack pointer, so its address is not worked out.
  const row: Row = (mnemonic, opcode, mode) =>
    instruction(mnemonic, opcode, [operation, { ...mode, decode: doNothing }], doNothing);
  yield* plainModes('prfm', 'prfum', 0xc0800000, 8, row);
  yield instruction('prfm', 0xd8000000, [operation, label(LITERAL_DISTANCE)], doNothing);
}

export function* loadStoreForms(): Iterable<Form> {
  yield* singles();
  yield* pairs();
  yield* literals();
  yield* prefetches();
}
