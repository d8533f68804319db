import type { Address } from '../../support/architecture';
import { InstructionBuilder } from '../instruction-builder';
import type { LiftedInstruction } from '../micro-ops';
import { X86Builder, type Lifter } from './builder';
import { decode } from './decode';
import { ARITHMETIC } from './integer/arithmetic';
import { BITS } from './integer/bits';
import { BRANCHES } from './integer/branches';
import { FLAG_INSTRUCTIONS } from './integer/flags';
import { MOVES } from './integer/moves';
import { MULTIPLY_DIVIDE } from './integer/multiply-divide';
import { SHIFTS } from './integer/shifts';
import { STACK } from './integer/stack';
import { liftString } from './integer/strings';
import { SAVED_STATE } from './saved-state';
import { SYSTEM } from './system';
import { VECTOR_FLOAT } from './vector/float';
import { VECTOR_INTEGER } from './vector/integer';
import { VECTOR_MOVES } from './vector/moves';
import { SHUFFLES } from './vector/shuffles';
import { STRING_COMPARISONS } from './vector/string-compare';
import { X87, enterMmx } from './x87/lift';

const LIFTERS = new Map<string, Lifter>(
  [
    ARITHMETIC,
    BITS,
    BRANCHES,
    FLAG_INSTRUCTIONS,
    MOVES,
    MULTIPLY_DIVIDE,
    SHIFTS,
    STACK,
    SYSTEM,
    SAVED_STATE,
    VECTOR_INTEGER,
    VECTOR_MOVES,
    SHUFFLES,
    STRING_COMPARISONS,
    VECTOR_FLOAT,
    X87,
  ].flatMap((lifters) => Object.entries(lifters)),
);

export function lift(bytes: Uint8Array, address: Address): LiftedInstruction | 'truncated' {
  const instruction = decode(bytes, address);
  if (instruction === 'truncated') return instruction;
  if (typeof instruction === 'string') {
    const builder = new InstructionBuilder(address, 1);
    builder.raise(instruction === 'too-long' ? 'protection' : 'undefined');
    return builder.build();
  }

  const builder = new X86Builder(instruction, address);
  const lifter = instruction.repeat ? liftString : LIFTERS.get(instruction.mnemonic);
  if (instruction.privileged) builder.raise('protection');
  else if (!lifter) builder.raise('unimplemented');
  else {
    if (instruction.operands.some(({ kind }) => kind === 'mmx')) enterMmx(builder);
    lifter(builder);
  }
  return builder.build();
}
