import { type Form, type FormOperand, instruction } from '../form';
import type { VectorLift } from '../lanes/compute';
import type { Arrangement } from './arrangements';

/** The forms of one instruction, one for each of its arrangements. */
export type Pattern = (mnemonic: string, opcode: number, shapes: readonly Arrangement[], lift: VectorLift) => Form[];

/** Floating-point opcodes keep one bit of the size, and use the other to choose the instruction. */
export const FLOAT_CHOICES = [1 << 23, 0] as const;

/** The size flips its bits, so that an opcode can cancel one of them: see `FLOAT_CHOICES`. */
export function opcodeFor(opcode: number, { width, size }: Arrangement): number {
  return (opcode | width) ^ size;
}

/** `Vd.T, Vn.T, Vm.T` */
export const same: Pattern = (mnemonic, opcode, shapes, lift) =>
  shapes.map((shape) => instruction(mnemonic, opcodeFor(opcode, shape), [shape.Vd, shape.Vn, shape.Vm], lift));

/** `Vd.T, Vn.T` */
export const unary: Pattern = (mnemonic, opcode, shapes, lift) =>
  shapes.map((shape) => instruction(mnemonic, opcodeFor(opcode, shape), [shape.Vd, shape.Vn], lift));

/** `Vd.T, Vn.T, #0` */
export function againstZero(zero: FormOperand): Pattern {
  return (mnemonic, opcode, shapes, lift) =>
    shapes.map((shape) =>
      instruction(mnemonic, opcodeFor(opcode, shape), [shape.Vd, shape.Vn, zero], (b, d, n) => lift(b, d, n)),
    );
}

/** `Vd.T, Vn.T, Vm.t[i]` */
export const byElement: Pattern = (mnemonic, opcode, shapes, lift) =>
  shapes.map((shape) =>
    instruction(mnemonic, opcodeFor(opcode, shape), [shape.Vd, shape.Vn, shape.indexed(shape.count)], lift),
  );

type Side = 'narrow' | 'wide';

/** Some operands have lanes twice as wide as the arrangement's. `indexed` is a narrow element. */
export function mixed(destination: Side, first: Side, second?: Side | 'indexed'): Pattern {
  return (mnemonic, opcode, shapes, lift) =>
    shapes.map((shape) => {
      const sides = { narrow: shape.narrow, wide: shape.wide };
      const last =
        second === undefined ? [] : [second === 'indexed' ? shape.indexed(sides.wide.count) : sides[second].Vm];
      const operands = [sides[destination].Vd, sides[first].Vn, ...last] as const;
      return instruction(mnemonic + sides.narrow.suffix, opcodeFor(opcode, shape), operands, lift);
    });
}

/* The opcodes of the encoding classes, from the code that tells their instructions apart. */
export const threeSame = (code: number): number => 0x0e200400 | (code << 11);
export const threeDifferent = (code: number): number => 0x0e200000 | (code << 12);
export const twoRegisters = (code: number): number => 0x0e200800 | (code << 12);
export const reduction = (code: number): number => 0x0e300800 | (code << 12);
export const indexed = (code: number): number => 0x0f000000 | (code << 12);
