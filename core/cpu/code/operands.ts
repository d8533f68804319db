import type { Flow, LiftedInstruction, MicroOp, Value } from '../micro-ops';

/** The values that a micro-op reads. */
export function operandsOf(op: MicroOp): readonly Value[] {
  switch (op.op) {
    case 'constant':
    case 'get':
      return [];
    case 'binary':
    case 'lanes':
      return [op.a, op.b];
    case 'unary':
    case 'extend':
      return [op.a];
    case 'select':
      return [op.condition, op.a, op.b];
    case 'flags':
      return op.carry === undefined ? [op.a, op.b] : [op.a, op.b, op.carry];
    case 'condition':
      return [op.flags];
    case 'call':
      return op.inputs;
    case 'output':
      return [op.call];
    case 'load':
      return [op.address];
    case 'raiseIf':
      return op.address === undefined ? [op.condition] : [op.condition, op.address];
    case 'finishIf':
      return [op.condition, ...op.writes.map((write) => write.value)];
  }
}

export function operandOfFlow(flow: Flow): Value | undefined {
  if (flow.kind === 'next' || flow.kind === 'trap') return undefined;
  return flow.kind === 'branch' ? flow.condition : flow.target;
}

export function alwaysRaises({ ops }: LiftedInstruction): boolean {
  for (let index = 0; index < ops.length; index++) {
    const op = ops[index];
    if (op.op !== 'raiseIf') continue;
    const condition = ops[op.condition];
    if (condition.op === 'constant' && condition.value !== 0n) return true;
  }
  return false;
}

/** Whether a micro-op can end its instruction, and so must run even if nothing reads its value. */
export function canEndInstruction({ op }: MicroOp): boolean {
  return op === 'load' || op === 'raiseIf' || op === 'finishIf';
}
