import { SS } from '../abi/constants';
import type { ErrnoName } from '../abi/errno';
import { Struct } from '../abi/struct';
import type { LinuxPort } from '../port';
import type { AlternateStack, Task } from '../state';

export function liesOn({ base, size }: AlternateStack, stackPointer: bigint): boolean {
  return stackPointer > base && stackPointer - base <= size;
}

/** A stack that disarms itself never counts as in use. */
export function isOnAlternateStack({ alternateStack, alternateStackFlags }: Task, stackPointer: bigint): boolean {
  return alternateStack !== undefined && !(alternateStackFlags & SS.AUTODISARM) && liesOn(alternateStack, stackPointer);
}

/** As the `stack_t` in a signal frame. */
export function encodeAlternateStack({ alternateStack, alternateStackFlags }: Task): Struct {
  return Struct.ofLongs([alternateStack?.base ?? 0, alternateStackFlags, alternateStack?.size ?? 0]);
}

/** As the `stack_t` that `sigaltstack` gives. */
export function reportAlternateStack(task: Task, stackPointer: bigint): Struct {
  const mode = !task.alternateStack ? SS.DISABLE : isOnAlternateStack(task, stackPointer) ? SS.ONSTACK : 0;
  return encodeAlternateStack(task).setInt(8, mode | (task.alternateStackFlags & SS.AUTODISARM));
}

export function dropAlternateStack(task: Task): void {
  task.alternateStack = undefined;
  task.alternateStackFlags = SS.DISABLE;
}

/** Gives the error, if the `stack_t` is refused. */
export function setAlternateStack(
  port: LinuxPort,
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
  else if (size < port.minSignalStack) return 'ENOMEM';
  else task.alternateStack = Object.freeze({ base: stack.unsignedLong(0), size });
  task.alternateStackFlags = flags >>> 0;
  return undefined;
}
