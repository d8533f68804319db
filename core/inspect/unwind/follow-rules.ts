import { evaluateNumber, type DwarfContext, unlessUnavailable } from '../../image/dwarf/expression';
import type { RegisterRule, UnwindRow } from '../../image/image';
import { peekUint } from '../peek';
import { RegisterMap } from '../register-map';
import { type RoutineActivation, returnTo, type Unwinding } from './activation';

/** Finds the caller by call frame information. */
export function followRules(unwinding: Unwinding, row: UnwindRow): RoutineActivation | undefined {
  const { instructionSet, process, activation, module } = unwinding;
  const map = RegisterMap.of(instructionSet);
  const context: DwarfContext = {
    bias: module?.bias ?? 0,
    register: (number) => map.dwarf(number)?.read(activation.registers),
    load: (address, size) => peekUint(process.space, address, size),
  };
  const evaluate = (expression: Uint8Array, first?: bigint): bigint | undefined =>
    unlessUnavailable(() => evaluateNumber(expression, context, first));
  const plus = (base: bigint | undefined, offset: number): bigint | undefined =>
    base === undefined ? undefined : BigInt.asUintN(64, base + BigInt(offset));
  const load = (address?: bigint): bigint | undefined => (address === undefined ? undefined : context.load(address, 8));

  const cfa =
    'expression' in row.cfa ? evaluate(row.cfa.expression) : plus(context.register(row.cfa.register), row.cfa.offset);
  const recover = (number: number, rule: RegisterRule = { kind: 'same' }): bigint | undefined => {
    switch (rule.kind) {
      case 'undefined':
        return undefined;
      case 'same':
        return context.register(number);
      case 'register':
        return context.register(rule.register);
      case 'offset':
        return load(plus(cfa, rule.offset));
      case 'value-offset':
        return plus(cfa, rule.offset);
      case 'expression':
        return load(evaluate(rule.expression, cfa));
      case 'value-expression':
        return evaluate(rule.expression, cfa);
    }
  };

  const address = recover(row.returnColumn, row.registers.get(row.returnColumn));
  if (cfa === undefined || address === undefined) return undefined;
  const slots = new Map<number, bigint | undefined>();
  for (const [number, rule] of row.registers) {
    const slot = map.dwarfSlot(number);
    if (slot !== undefined && rule.kind !== 'same') slots.set(slot, recover(number, rule));
  }
  const stackPointer = slots.get(instructionSet.convention.stackPointer) ?? cfa;
  return { ...returnTo(unwinding, { address, stackPointer, slots }), interrupted: row.signalFrame };
}

/** Finds the caller by the pair of a frame pointer and a return address, at which the frame pointer points. */
export function followFramePointer(unwinding: Unwinding): RoutineActivation | undefined {
  const { instructionSet, process, activation } = unwinding;
  const { framePointer, stackPointer } = instructionSet.convention;
  const record = activation.registers.get(framePointer);
  const address = peekUint(process.space, record + 8n);
  if (address === undefined || record < activation.registers.get(stackPointer)) return undefined;
  const slots = new Map<number, bigint | undefined>(
    RegisterMap.of(instructionSet).calleeSaved.map((slot) => [slot, undefined]),
  );
  slots.set(framePointer, peekUint(process.space, record));
  return returnTo(unwinding, { address, stackPointer: record + 16n, slots });
}
