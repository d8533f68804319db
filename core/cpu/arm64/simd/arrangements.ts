import type { Bits } from '../../micro-ops';
import { integer, unsigned } from '../field';
import type { FormOperand } from '../form';
import { RD, RM, RN } from '../operands/general';
import {
  element,
  everyLane,
  type Lanes,
  narrowVector,
  type LaneShape,
  sizeCode,
  type VectorOperand,
  vector,
} from '../operands/vector';

/** The bit that most often selects the unsigned instruction of a pair. */
export const U = 1 << 29;
export const Q = 1 << 30;
const SCALAR = 0x50000000;

export const SIGNEDNESSES = [
  { sign: 's', signed: true, u: 0 },
  { sign: 'u', signed: false, u: U },
] as const;

/** A shape, with its opcode bits and its usual operands. */
export class Arrangement implements LaneShape {
  /** The bits that tell a 64-bit vector, a 128-bit one and a scalar apart. */
  readonly width: number;
  /** The lane width, in bits 23 and 22. */
  readonly size: number;
  readonly Vd: VectorOperand;
  readonly Vn: VectorOperand;
  readonly Vm: VectorOperand;
  /** The operands of the narrow side of a widening or narrowing instruction, and the end of its mnemonic. */
  readonly narrow: { Vd: VectorOperand; Vn: VectorOperand; Vm: VectorOperand; suffix: string };

  constructor(
    readonly bits: Bits,
    readonly count: number,
    readonly scalar: boolean,
  ) {
    this.width = scalar ? SCALAR : bits * count === 128 ? Q : 0;
    this.size = sizeCode(bits) << 22;
    [this.Vd, this.Vn, this.Vm] = [RD, RN, RM].map((field) => vector(field, this));
    const [Vd, Vn, Vm] = [RD, RN, RM].map((field) => narrowVector(field, this));
    this.narrow = { Vd, Vn, Vm, suffix: this.width === Q ? '2' : '' };
  }

  /** The other side of a widening or narrowing instruction. */
  get wide(): Arrangement {
    return arrangement(this.bits * 2, this.scalar ? undefined : 64 / this.bits);
  }

  /** One lane of the second source, in as many lanes as the result has. */
  indexed(count: number): FormOperand<Lanes> {
    const { bits } = this;
    // prettier-ignore
    const lane = integer(bits === 16 ? [[11, 11], [21, 20]] : bits === 32 ? [[11, 11], [21, 21]] : [[11, 11]]);
    return everyLane(element(bits === 16 ? unsigned(19, 16) : RM, bits, lane), { bits, count });
  }
}

const made = new Map<number, Arrangement>();

/** Without a count, it is a scalar. */
export function arrangement(bits: number, count?: number): Arrangement {
  const key = bits * 100 + (count ?? 0);
  let result = made.get(key);
  if (!result) made.set(key, (result = new Arrangement(bits as Bits, count ?? 1, count === undefined)));
  return result;
}

/** From names such as `4s`, and `s` for a scalar. */
export function arrangements(names: string): Arrangement[] {
  return names.split(' ').map((name) => arrangement(8 << 'bhsd'.indexOf(name.at(-1)!), parseInt(name) || undefined));
}

export const BYTES = arrangements('8b 16b');
export const BELOW_64 = arrangements('8b 16b 4h 8h 2s 4s');
export const VECTORS = [...BELOW_64, ...arrangements('2d')];
export const VECTORS_AND_D = [...VECTORS, ...arrangements('d')];
export const VECTORS_AND_SCALARS = [...VECTORS, ...arrangements('b h s d')];
export const BELOW_64_AND_SCALARS = [...BELOW_64, ...arrangements('b h s')];
export const FLOAT_VECTORS = arrangements('2s 4s 2d');
export const FLOAT_VECTORS_AND_SCALARS = arrangements('2s 4s 2d s d');
