import type { InstructionSet } from '../../cpu/instruction-set';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import type { Image } from '../../image/image';
import { cached } from '../../image/lazy';
import { type AddressSpace, Protection } from '../../memory/address-space';
import { type Address, toAddress } from '../../support/architecture';

/** The lengths that a call instruction can have, likeliest first. */
const CALL_LENGTHS = { arm64: [4], 'x86-64': [5, 2, 3, 6, 7, 4, 8] } as const;

/** Instructions, lifted on demand. */
export class Code {
  private readonly lifted = new Map<Address, LiftedInstruction | undefined>();

  private constructor(
    readonly instructionSet: InstructionSet,
    private readonly fetch: (address: Address, length: number) => Uint8Array | undefined,
  ) {}

  /** As it is in a process now, generated code included. */
  static inMemory(instructionSet: InstructionSet, space: AddressSpace): Code {
    return new Code(instructionSet, (address, length) =>
      (space.mappingAt(address)?.protection ?? 0) & Protection.Execute ? space.peek(address, length) : undefined,
    );
  }

  /** As it was linked. */
  static inImage(instructionSet: InstructionSet, image: Image): Code {
    return new Code(instructionSet, (at, length) => {
      const segment = image.segments.find(({ address, bytes }) => address <= at && at < address + bytes.length);
      return segment?.bytes.subarray(at - segment.address, at - segment.address + length);
    });
  }

  at(address: Address): LiftedInstruction | undefined {
    return cached(this.lifted, address, () => {
      const bytes = this.fetch(address, this.instructionSet.maxInstructionLength);
      const instruction = bytes && this.instructionSet.lift(bytes, address);
      return instruction === 'truncated' ? undefined : instruction;
    });
  }

  /** Whether a call instruction ends just before this address. */
  followsCall(address: Address): boolean {
    return CALL_LENGTHS[this.instructionSet.architecture].some((length) => {
      const instruction = this.at(address - length);
      return instruction?.flow.kind === 'call' && instruction.length === length;
    });
  }
}

export function nextAddress({ address, length }: LiftedInstruction): Address {
  return address + length;
}

/** Where a jump, branch or call goes, if the instruction itself says. */
export function directTarget({ flow, ops }: LiftedInstruction): Address | undefined {
  if (flow.kind === 'branch') return flow.target;
  const target = 'target' in flow ? ops[flow.target] : undefined;
  return target?.op === 'constant' ? toAddress(target.value) : undefined;
}

/** A call to the very next instruction is only a way to read the PC. */
export function callsRoutine(instruction: LiftedInstruction): boolean {
  return instruction.flow.kind === 'call' && directTarget(instruction) !== nextAddress(instruction);
}

export function alwaysFaults({ ops }: LiftedInstruction): boolean {
  return ops.some((op) => {
    const condition = op.op === 'raiseIf' ? ops[op.condition] : undefined;
    return condition?.op === 'constant' && condition.value !== 0n;
  });
}

/** Control leaves for a callee, the kernel or a handler, and may never come back to the next instruction. */
export function mayNotContinue(instruction: LiftedInstruction): boolean {
  return callsRoutine(instruction) || instruction.flow.kind === 'trap' || alwaysFaults(instruction);
}

/** Where the same routine can go next, as far as the instruction itself says. */
export function successors(instruction: LiftedInstruction): Address[] {
  const { kind } = instruction.flow;
  const target = kind === 'jump' || kind === 'branch' ? directTarget(instruction) : undefined;
  const following = kind === 'jump' || kind === 'return' ? [] : [nextAddress(instruction)];
  return target === undefined ? following : [target, ...following];
}
