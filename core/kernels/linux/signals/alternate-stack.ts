import type { Architecture } from '../../../support/architecture';
import { MINSIGSTKSZ, SS } from '../abi/constants';
import type { ErrnoName } from '../abi/errno';
import { Struct } from '../abi/struct';
import type { AlternateStack, Task } from '../state';

export function liesOn({ base, size }: AlternateStack, stackPointer: bigint): boolean {
  return stackPointer > base && stackPointer - base <= size;
}

/** A stack that disarms itself never counts as in use. */
export function isOnAlternateStack({ alternateStack }: Task, stackPointer: bigint): boolean {
  return alternateStack !== undefined && !alternateStack.disarms && liesOn(alternateStack, stackPointer);
}

/** As a `stack_t`. */
export function encodeAlternateStack({ alternateStack }: Task, inUse: boolean): Struct {
  if (!alternateStack) return Struct.ofLongs([0, SS.DISABLE, 0]);
  const { base, size, disarms } = alternateStack;
  return Struct.ofLongs([base, (inUse ? SS.ONSTACK : 0) + (disarms ? SS.AUTODISARM : 0), size]);
}

/** Gives the error, if the `stack_t` is refused. */
export function setAlternateStack(
  architecture: Architecture,
  task: Task,
  stack: Struct,
  stackPointer: bigint,
): ErrnoName | undefined {
  if (isOnAlternateStack(task, stackPointer)) return 'EPERM';
  const flags = stack.int(8);
  const mode = flags & ~SS.AUTODISARM;
  const size = stack.unsignedLong(16);
  if (mode === SS.DISABLE) task.alternateStack = undefined;
  else if (mode !== 0 && mode !== SS.ONSTACK) return 'EINVAL';
  else if (size < MINSIGSTKSZ[architecture]) return 'ENOMEM';
  else task.alternateStack = Object.freeze({ base: stack.unsignedLong(0), size, disarms: flags !== mode });
  return undefined;
}
