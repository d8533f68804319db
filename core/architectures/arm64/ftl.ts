import * as slot from '../../cpu/arm64/slots';
import { contextWordAt, type FtlPort } from '../../kernels/ftl/context';
import { CALL_NUMBERS } from './call-numbers';

const wholeSlots = (first: number, count: number): [number, bigint][] =>
  Array.from({ length: count }, (_, index) => [first + index, -1n]);

/** Each with the bits that may be set in it. */
const SLOTS: readonly (readonly [number, bigint])[] = [
  ...wholeSlots(slot.X0_SLOT, 32),
  [slot.NZCV_SLOT, slot.NZCV_MASK],
  [slot.FPCR_SLOT, slot.FPCR_MASK],
  [slot.FPSR_SLOT, slot.FPSR_MASK],
  ...wholeSlots(slot.V0_SLOT, 64),
];

export const arm64Ftl: FtlPort = {
  callNumbers: CALL_NUMBERS,
  size: contextWordAt(SLOTS.length),
  restorerSize: 8,
  save(context, registers) {
    SLOTS.forEach(([number], index) => context.setLong(contextWordAt(index), registers.get(number)));
  },
  restore(context, registers) {
    SLOTS.forEach(([number, bits], index) => registers.set(number, context.unsignedLong(contextWordAt(index)) & bits));
    return 'restored';
  },
};
