import type { InstructionBuilder } from '../../instruction-builder';
import { pickLanes } from '../bit-tricks';
import { type BitRange, exactly, integer } from '../field';
import { type Form, type FormOperand, instruction } from '../form';
import { RD, RM_31 } from '../operands/general';
import { BASE_ALONE, type AddressedMemory, POST_INDEXED_BY_REGISTER, postIndexed } from '../operands/memory';
import { broadcast, elementList, halfCount, sizeCode, vectorList } from '../operands/vector';
import { arrangements, VECTORS } from './arrangements';

const LOAD = 1 << 22;
const POST_INDEXED = 1 << 23;
const WHOLE_REGISTERS = [...VECTORS, ...arrangements('1d')];

/** One instruction in its three addressing modes. It moves `size` bytes. */
function inEachMode<List>(
  mnemonic: string,
  opcode: number,
  list: FormOperand<List>,
  size: number,
  move: (b: InstructionBuilder, list: List, place: AddressedMemory) => void,
): Form[] {
  const modes = [
    [0, BASE_ALONE],
    [POST_INDEXED | RM_31, postIndexed(exactly(size))],
    [POST_INDEXED, POST_INDEXED_BY_REGISTER],
  ] as const;
  return modes.map(([bits, mode]) =>
    instruction(mnemonic, opcode | bits, [list, mode], (b, registers, place) => {
      move(b, registers, place);
      place.writeBack();
    }),
  );
}

/** The code, the members of a structure, and the registers moved. */
// prettier-ignore
const MULTIPLE = [[7, 1, 1], [10, 1, 2], [6, 1, 3], [2, 1, 4], [8, 2, 2], [4, 3, 3], [0, 4, 4]];

function* multipleStructures(): Iterable<Form> {
  for (const [code, members, length] of MULTIPLE) {
    for (const shape of members === 1 ? WHOLE_REGISTERS : VECTORS) {
      const opcode = 0x0c000000 | shape.width | (code << 12) | (sizeCode(shape.bits) << 10);
      const list = vectorList(RD, length, shape);
      const { bits, count } = shape;
      const each = halfCount(shape);
      const size = 8 * each * length;

      yield* inEachMode(`ld${members}`, opcode | LOAD, list, size, (b, registers, place) => {
        const words = Array.from({ length: size / 8 }, (_, index) => place.load(8 * index, 8));
        for (const [index, register] of registers.entries()) {
          register.set(
            members === 1 ? words.slice(index * each) : pickLanes(b, words, shape, (lane) => lane * members + index),
          );
        }
      });
      yield* inEachMode(`st${members}`, opcode, list, size, (b, registers, place) => {
        const halves = registers.flatMap((register) => register.get());
        const interleaved = (lane: number): number => (lane % members) * count + Math.floor(lane / members);
        const words = members === 1 ? halves : pickLanes(b, halves, { bits, count: count * members }, interleaved);
        words.forEach((word, index) => place.store(8 * index, 8, word));
      });
    }
  }
}

function* singleStructures(members: number): Iterable<Form> {
  const base = 0x0d000000 | (((members - 1) & 1) << 21) | (((members - 1) >> 1) << 13);
  for (const [code, bits] of ([8, 16, 32, 64] as const).entries()) {
    const size = bits / 8;
    const opcode = base | (bits === 64 ? 0x8400 : code << 14);
    const lowBits: BitRange[] = bits === 64 ? [] : [[12, 10 + code]];
    const list = elementList(RD, members, bits, integer([[30, 30], ...lowBits]));
    yield* inEachMode(`ld${members}`, opcode | LOAD, list, size * members, (_, lanes, place) =>
      lanes.forEach((lane, index) => lane.set(place.load(index * size, size))),
    );
    yield* inEachMode(`st${members}`, opcode, list, size * members, (_, lanes, place) =>
      lanes.forEach((lane, index) => place.store(index * size, size, lane.get())),
    );
  }
  for (const shape of WHOLE_REGISTERS) {
    const size = shape.bits / 8;
    const opcode = base | LOAD | 0xc000 | shape.width | (sizeCode(shape.bits) << 10);
    yield* inEachMode(`ld${members}r`, opcode, vectorList(RD, members, shape), size * members, (b, registers, place) =>
      registers.forEach((register, index) => register.set(broadcast(b, place.load(index * size, size), shape))),
    );
  }
}

export function* structureForms(): Iterable<Form> {
  yield* multipleStructures();
  for (const members of [1, 2, 3, 4]) yield* singleStructures(members);
}
