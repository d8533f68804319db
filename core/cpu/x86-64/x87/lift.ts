import type { Helper, Size } from '../../micro-ops';
import type { Lifter, Lifters, X86Builder } from '../builder';
import { X87_EXCEPTION_PENDING } from '../context';
import type { InstructionOperand } from '../instruction';
import { FLAGS, X87_COUNT, X87_ENVIRONMENT } from '../slots';
import { X87_ARITHMETIC } from './arithmetic';
import { ENTER_MMX, X87_CONTROL } from './control';
import type { X87Operation } from './operation';
import { X87_TRANSCENDENTALS } from './transcendental';
import { X87_TRANSFERS } from './transfers';
import { X87Unit } from './unit';

const STATE_SLOTS = Array.from({ length: 1 + 2 * X87_COUNT }, (_, index) => X87_ENVIRONMENT + index);

/** An unmasked exception faults at the next x87 instruction, not at the one that caused it. */
function wait(b: X86Builder): void {
  b.raiseIf(b.and(b.get(X87_ENVIRONMENT), X87_EXCEPTION_PENDING), 'floating-point');
}

/** The sizes of the loads or stores that cover an operand. */
function pieces(bits: number): Size[] {
  return Array.from({ length: Math.ceil(bits / 64) }, (_, index) => Math.min(8, bits / 8 - 8 * index) as Size);
}

/**
 * Takes the state, the fields of `X87Operands` and the operand in memory. Gives the state, whether there is a result,
 * and the result.
 */
function helperOf(name: string, operation: X87Operation): Helper {
  return {
    name,
    run(inputs) {
      const unit = new X87Unit(inputs, operation.obeysPrecisionControl);
      const [first, last, bits, flags, ...loaded] = inputs.slice(STATE_SLOTS.length);
      const memory = loaded.reduceRight((value, piece) => (value << 64n) | piece, 0n);
      const result = operation.run(unit, {
        first: Number(first),
        last: Number(last),
        bits: Number(bits),
        memory,
        flags,
      });
      const outputs = [...unit.slots(), BigInt(result !== undefined)];
      for (let position = 0n; position === 0n || position < bits; position += 64n) {
        outputs.push(BigInt.asUintN(64, (result ?? 0n) >> position));
      }
      return outputs;
    },
  };
}

function depthOf(operand: InstructionOperand | undefined, otherwise: number): bigint {
  return BigInt(operand?.kind === 'x87' ? operand.depth : otherwise);
}

function lifterOf(
  name: string,
  operation: X87Operation,
): (b: X86Builder, operands?: readonly InstructionOperand[]) => void {
  const helper = helperOf(name, operation);
  return (b, operands = b.instruction.operands) => {
    // The environment's layout with a 16-bit operand size.
    if (/_m(14|94)byte$/.test(b.instruction.form)) return b.raise('unimplemented');
    if (!operation.noWait) wait(b);
    const bits = operands[0]?.kind === 'memory' ? operands[0].bits : 0;
    const sizes = pieces(bits);
    const stores = operation.result === 'memory' && bits > 0;
    const inputs = [
      ...STATE_SLOTS.map((slot) => b.get(slot)),
      depthOf(operands.at(-2), 0),
      depthOf(operands.at(-1), 1),
      BigInt(bits),
      operation.readsFlags ? b.get(FLAGS) : 0n,
      ...(stores ? [] : sizes.map((size, index) => b.load(b.addressOf(0, 8 * index), size))),
    ];
    const outputs = b.call(helper, inputs, STATE_SLOTS.length + 1 + Math.max(1, sizes.length));
    STATE_SLOTS.forEach((slot, index) => b.set(slot, outputs[index]));

    const [hasResult, ...result] = outputs.slice(STATE_SLOTS.length);
    if (operation.result === 'flags') b.set(FLAGS, result[0]);
    if (!stores) return;
    b.finishIf(b.equal(hasResult, 0n));
    sizes.forEach((size, index) => b.store(b.addressOf(0, 8 * index), size, result[index]));
  };
}

const changeToMmx = lifterOf('enterMmx', ENTER_MMX);

export const enterMmx: Lifter = (b) => changeToMmx(b, []);

const OPERATIONS = { ...X87_TRANSFERS, ...X87_ARITHMETIC, ...X87_TRANSCENDENTALS, ...X87_CONTROL };

export const X87: Lifters = {
  ...Object.fromEntries(Object.entries(OPERATIONS).map(([name, operation]) => [name, lifterOf(name, operation)])),
  wait,
  fnop: wait,
  fnstcw: (b) => b.write(0, b.get(X87_ENVIRONMENT)),
  fnstsw: (b) => b.write(0, b.shiftRight(b.get(X87_ENVIRONMENT), 16n)),
};
