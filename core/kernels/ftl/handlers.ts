import { PC_SLOT } from '../../cpu/registers';
import { MemoryFault } from '../../memory/address-space';
import { hex, toAddress } from '../../support/architecture';
import { Signal } from '../common/posix-signals';
import { setOf } from '../common/signal-set';
import type { Thread } from '../kernel-host';
import { isSignal, SA, SIGNAL_NAMES, UNBLOCKABLE } from './abi';
import { decodeHeader, encodeContext, restoreRegisters } from './context';
import { type FtlAction, blockOf, type FtlSystem } from './state';

export function abort({ host }: FtlSystem, thread: Thread, signal: number, detail: string): void {
  host.endProcess(thread.process, { kind: 'killed', signal, detail });
}

/** Pushes the thread's context on the chain, and points it at the handler. Aborts if the stack has no room. */
export function pushContext(system: FtlSystem, thread: Thread, signal: number, action: FtlAction): void {
  const { convention } = system.host.instructionSet;
  const { registers, process } = thread;
  const block = blockOf(system, thread);
  const format = system.port;

  // The design starts from the signal stack's top every time, with no test for a handler that is on it already.
  const stack = action.flags & SA.ONSTACK ? block.signalStack : undefined;
  const top = stack ? stack.base + stack.size : registers.get(convention.stackPointer) - BigInt(convention.redZone);
  const address = BigInt.asUintN(64, top - BigInt(format.size)) & ~15n;
  const { restorer } = action;
  const header = { previous: block.context, mask: block.mask, pc: registers.get(PC_SLOT), signal, restorer };
  try {
    process.space.write(toAddress(address), encodeContext(system.port, header, registers));
    if (convention.linkRegister === undefined) process.space.writeUint(toAddress(address - 8n), 8, restorer);
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
    const detail = `the stack has no room at ${hex(address)} for the context of ${SIGNAL_NAMES.name(signal)}`;
    return abort(system, thread, Signal.SIGSEGV, detail);
  }

  // The other registers stay as they were, for speed.
  registers.set(convention.arguments[0], BigInt(signal));
  registers.set(convention.stackPointer, convention.linkRegister === undefined ? address - 8n : address);
  if (convention.linkRegister !== undefined) registers.set(convention.linkRegister, restorer);
  registers.set(PC_SLOT, action.handler);
  format.prepareCall?.(registers);
  block.context = address;
  block.mask |= (action.mask | (action.flags & SA.NODEFER ? 0n : setOf(signal))) & ~UNBLOCKABLE;
  const place = `context at ${hex(address)}${stack ? ' on the signal stack' : ''}`;
  system.host.record('delivered', thread, signal, `${place}, previous ${pointerText(header.previous)}`);
  system.host.record('handled', thread, signal);
}

/** Restores the context that the kernel's pointer leads to, wherever the stack pointer is. Aborts if it is bad. */
export function popContext(system: FtlSystem, thread: Thread): void {
  const { host } = system;
  const block = blockOf(system, thread);
  const refuse = (why: string): void =>
    abort(system, thread, Signal.SIGSEGV, `rt_sigreturn found that the context at ${hex(block.context)} ${why}`);

  let bytes: Uint8Array;
  try {
    bytes = thread.process.space.read(toAddress(block.context), system.port.size);
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
    return refuse('cannot be read');
  }
  const { previous, mask, signal } = decodeHeader(bytes);
  const restoration = restoreRegisters(system.port, bytes, thread.registers);
  if (restoration === 'invalid') return refuse('sets a reserved bit of MXCSR');
  if (restoration === 'unimplemented') host.unsupported('rt_sigreturn to a context with TF or AC set');

  block.mask = mask & ~UNBLOCKABLE;
  block.context = previous;
  const detail = `the context pointer is now ${pointerText(previous)}`;
  host.record('returned', thread, isSignal(signal) ? signal : undefined, detail);
}

export function pointerText(pointer: bigint): string {
  return pointer === 0n ? 'null' : hex(pointer);
}
