import { MemoryFault } from '../../../memory/address-space';
import { type Address, hex, toAddress } from '../../../support/architecture';
import { setOf } from '../../common/signal-set';
import { SA, SS } from '../abi/constants';
import type { ReadMemory, SavedContext } from '../abi/frame-format';
import { codeName, type SignalInfo } from '../abi/signal-info';
import { MAX_NOTED_HANDLERS } from '../limits';
import type { SignalAction, HandlerRecord, Task } from '../state';
import { processOf, record, registersOf, spaceOf, stackPointerOf, type System } from '../system';
import {
  dropAlternateStack,
  encodeAlternateStack,
  isOnAlternateStack,
  liesOn,
  setAlternateStack,
} from './alternate-stack';
import { setMask } from './pending';

/** Builds the signal frame and points the thread at the handler. Gives the reason, if that cannot be done. */
export function enterHandler(system: System, task: Task, info: SignalInfo, action: SignalAction): string | undefined {
  const format = system.port.frames;
  const restorer = action.flags & SA.RESTORER ? action.restorer : BigInt(processOf(system, task).trampoline);
  if (!(action.flags & SA.RESTORER) && !system.port.trampoline) {
    return `its action lacks SA_RESTORER, which ${system.host.instructionSet.title} needs`;
  }

  const stackPointer = stackPointerOf(system, task);
  let top = stackPointer - BigInt(system.host.instructionSet.convention.redZone);
  const stack = task.alternateStack;
  const switches = stack && action.flags & SA.ONSTACK && !isOnAlternateStack(task, top);
  if (switches) top = stack.base + stack.size;
  const alternate = switches || isOnAlternateStack(task, stackPointer) ? stack : undefined;
  if (alternate && system.port.checksAlternateStackRoom && !liesOn(alternate, format.frameAddress(top))) {
    return 'its frame does not fit on the alternate stack';
  }
  const excess = BigInt(system.port.newerFrameExcess);
  if (alternate && excess && !liesOn(alternate, format.frameAddress(top) - excess)) {
    system.host.unsupported('the larger signal frame of newer processors, which this alternate stack cannot hold');
  }

  const outer = handlersInProgress(system, task);
  let returnStack: Address;
  try {
    returnStack = format.push(spaceOf(system, task), registersOf(system, task), {
      top,
      info,
      withInfo: (action.flags & SA.SIGINFO) !== 0,
      handler: action.handler,
      restorer,
      mask: task.savedMask ?? task.mask,
      stack: encodeAlternateStack(task),
      fault: task.lastFault,
    });
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
    return `its frame could not be written at ${hex(error.address)}, as when the stack overflows`;
  }

  const alternateBase = alternate && toAddress(alternate.base);
  const entered: HandlerRecord = { signal: info.signal, returnStack, restorer: toAddress(restorer), alternateBase };
  task.handlers = Object.freeze([...outer.slice(1 - MAX_NOTED_HANDLERS), entered]);
  task.savedMask = undefined;
  if (task.alternateStackFlags & SS.AUTODISARM) dropAlternateStack(task);
  setMask(system, task, task.mask | action.mask | (action.flags & SA.NODEFER ? 0n : setOf(info.signal)));
  record(system, 'delivered', task, info.signal, codeName(info) + (switches ? ', on the alternate stack' : ''));
  return undefined;
}

/** `rt_sigreturn`. False if the frame is bad. */
export function leaveHandler(system: System, task: Task): boolean {
  const space = spaceOf(system, task);
  const stackPointer = stackPointerOf(system, task);
  const saved = readFrame(system, task, toAddress(stackPointer), (address, length) => space.read(address, length));
  task.restartBlock = undefined;
  if (!saved) return false;
  if (saved.unsupported) system.host.unsupported(`rt_sigreturn to a context with ${saved.unsupported}`);

  const depth = task.handlers.findLastIndex(({ returnStack }) => returnStack === toAddress(stackPointer));
  // A guest may return through a copy of the frame, or through one of its own making.
  const signal = task.handlers.at(depth)?.signal;
  task.handlers = Object.freeze(task.handlers.slice(0, depth));

  registersOf(system, task).words.set(saved.registers.words);
  record(system, 'returned', task, signal);
  setMask(system, task, saved.mask);
  // A stack that is refused is no error here.
  const inUseAt = system.port.restoresAlternateStackFirst ? stackPointer : stackPointerOf(system, task);
  setAlternateStack(system.port, task, saved.stack, inUseAt);
  return true;
}

export function readFrame(
  system: System,
  task: Task,
  stackPointer: Address,
  read: ReadMemory,
): SavedContext | undefined {
  try {
    return system.port.frames.pop(read, registersOf(system, task), stackPointer);
  } catch (error) {
    if (error instanceof MemoryFault) return undefined;
    throw error;
  }
}

/** A handler may leave by `longjmp`, which the kernel never hears of. The stack pointer gives it away. */
export function handlersInProgress(system: System, task: Task): readonly HandlerRecord[] {
  if (task.handlers.length === 0) return task.handlers;
  const stackPointer = toAddress(stackPointerOf(system, task));
  const depth =
    task.handlers.findLastIndex(
      ({ returnStack, alternateBase = 0 }) => stackPointer <= returnStack && stackPointer >= alternateBase,
    ) + 1;
  return depth === task.handlers.length ? task.handlers : Object.freeze(task.handlers.slice(0, depth));
}
