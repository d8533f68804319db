import { EXTENDED } from '../../float';
import { INITIAL_X87_ENVIRONMENT } from '../context';
import { EXCEPTIONS } from '../float-rules';
import { X87_COUNT } from '../slots';
import type { X87Operation, X87Operations } from './operation';
import { Status, type X87Unit } from './unit';

const Tag = { Valid: 0, Zero: 1, Special: 2, Empty: 3 } as const;
const ENVIRONMENT_BITS = 28 * 8;

function tagOf(unit: X87Unit, physical: number): number {
  if (!((unit.tags >> physical) & 1)) return Tag.Empty;
  const kind = EXTENDED.classify(unit.registers[physical]);
  return kind === 'normal' ? Tag.Valid : kind === 'zero' ? Tag.Zero : Tag.Special;
}

/** Seven 32-bit fields. The last instruction's opcode and addresses, which are not kept, are zeros. */
function environmentImage(unit: X87Unit): bigint {
  const tagWord = unit.registers.reduce((word, _, physical) => word | (tagOf(unit, physical) << (2 * physical)), 0);
  const padding = 0xffff_0000;
  const fields = [padding + unit.control, padding + unit.status, padding + tagWord, 0, 0, 0, padding];
  return fields.reduceRight((image, field) => (image << 32n) | BigInt(field), 0n);
}

function loadEnvironment(unit: X87Unit, image: bigint): void {
  const [control, status, tagWord] = [0n, 32n, 64n].map((position) => Number((image >> position) & 0xffffn));
  unit.control = control;
  unit.status = status;
  unit.tags = 0;
  for (let physical = 0; physical < X87_COUNT; physical++) {
    if (((tagWord >> (2 * physical)) & 3) !== Tag.Empty) unit.tags |= 1 << physical;
  }
}

const registerPosition = (depth: number): bigint => BigInt(ENVIRONMENT_BITS + depth * EXTENDED.bits);

function moveTop(by: number): X87Operation {
  return {
    run(unit) {
      unit.top += by;
      unit.setStatus(Status.C1, 0);
    },
  };
}

const nothing: X87Operation = { noWait: true, run() {} };

/** What every MMX instruction does first. It leaves each MMX register in the slot of the `st` with its number. */
export const ENTER_MMX: X87Operation = {
  run(unit) {
    unit.top = 0;
    unit.tags = 0xff;
  },
};

export const X87_CONTROL: X87Operations = {
  fninit: { noWait: true, run: (unit) => void (unit.environment = INITIAL_X87_ENVIRONMENT) },
  fnclex: { noWait: true, run: (unit) => unit.setStatus(EXCEPTIONS | Status.StackFault, 0) },
  fldcw: { run: (unit, { memory }) => void (unit.control = Number(memory)) },
  fldenv: { run: (unit, { memory }) => loadEnvironment(unit, memory) },
  fnstenv: {
    noWait: true,
    result: 'memory',
    run(unit) {
      const image = environmentImage(unit);
      unit.control |= EXCEPTIONS;
      return image;
    },
  },
  frstor: {
    run(unit, { memory }) {
      loadEnvironment(unit, memory);
      for (let depth = 0; depth < X87_COUNT; depth++) {
        unit.registers[unit.physical(depth)] = BigInt.asUintN(EXTENDED.bits, memory >> registerPosition(depth));
      }
    },
  },
  fnsave: {
    noWait: true,
    result: 'memory',
    run(unit) {
      let image = environmentImage(unit);
      for (let depth = 0; depth < X87_COUNT; depth++) image |= unit.peek(depth) << registerPosition(depth);
      unit.environment = INITIAL_X87_ENVIRONMENT;
      return image;
    },
  },
  fincstp: moveTop(1),
  fdecstp: moveTop(-1),
  ffree: { run: (unit, { last }) => unit.free(last) },
  ffreep: {
    run(unit, { last }) {
      unit.free(last);
      unit.pop();
    },
  },
  emms: {
    run(unit) {
      unit.top = 0;
      unit.tags = 0;
    },
  },
  // These mattered to the 8087 and the 80287 alone.
  fneni: nothing,
  fndisi: nothing,
  fnsetpm: nothing,
};
