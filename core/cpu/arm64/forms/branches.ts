import { toAddress } from '../../../support/architecture';
import type { InstructionBuilder, Operand } from '../../instruction-builder';
import type { Value } from '../../micro-ops';
import { integer, unsigned } from '../field';
import { type Form, instruction, optional, spelling } from '../form';
import { conditionHolds, CONDITIONS, W, WIDTHS, X } from '../operands/general';
import { immediate, label, wordDistance } from '../operands/immediates';
import { untagged } from '../operands/memory';
import { LINK_SLOT } from '../slots';

function call(b: InstructionBuilder, target: Operand): void {
  b.jump(target, 'call');
  b.set(LINK_SLOT, BigInt(b.nextAddress));
}

function branchIf(b: InstructionBuilder, condition: Value, target: bigint): void {
  b.branchIf(condition, toAddress(target));
}

function* unconditional(): Iterable<Form> {
  const target = label(wordDistance([25, 0]));
  yield instruction('b', 0x14000000, [target], (b, to) => b.jump(to));
  yield instruction('bl', 0x94000000, [target], call);
  yield instruction('br', 0xd61f0000, [X.Rn], (b, n) => b.jump(untagged(b, n.get())));
  yield instruction('blr', 0xd63f0000, [X.Rn], (b, n) => call(b, untagged(b, n.get())));
  yield instruction('ret', 0xd65f0000, [optional(X.Rn, 30 << 5)], (b, n) => b.jump(untagged(b, n.get()), 'return'));
}

function* conditional(): Iterable<Form> {
  const target = label(wordDistance([23, 5]));
  const named = new Set<number>();
  for (const [name, code] of CONDITIONS) {
    const opcode = 0x54000000 | code;
    yield named.has(code)
      ? spelling(`b.${name}`, opcode, [target])
      : instruction(`b.${name}`, opcode, [target], (b, to) => branchIf(b, conditionHolds(b, code), to));
    named.add(code);
    if (name !== 'al' && name !== 'nv') yield spelling(`b${name}`, opcode, [target]);
  }

  const nearTarget = label(wordDistance([18, 5]));
  // prettier-ignore
  const anyBit = immediate(integer([[31, 31], [23, 19]]));
  for (const [suffix, opcode, test] of [
    ['z', 0, 'equal'],
    ['nz', 1 << 24, 'notEqual'],
  ] as const) {
    for (const { sf, Rd } of WIDTHS) {
      yield instruction(`cb${suffix}`, sf | 0x34000000 | opcode, [Rd, target], (b, t, to) =>
        branchIf(b, b[test](t.unsigned(), 0n), to),
      );
    }
    yield instruction(`tb${suffix}`, 0x36000000 | opcode, [X.Rd, anyBit, nearTarget], (b, t, bit, to) =>
      branchIf(b, b[test](b.and(t.get(), 1n << bit), 0n), to),
    );
    yield spelling(`tb${suffix}`, 0x36000000 | opcode, [W.Rd, immediate(unsigned(23, 19)), nearTarget]);
  }
}

export function* branchForms(): Iterable<Form> {
  yield* unconditional();
  yield* conditional();
}
