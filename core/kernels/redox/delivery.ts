import type { Trap } from '../../cpu/processor';
import { PC_SLOT } from '../../cpu/registers';
import { type Address, hex } from '../../support/architecture';
import { FAULT_SIGNALS, Signal } from '../common/posix-signals';
import { membersOf } from '../common/signal-set';
import { INHIBIT_BIT } from './abi';
import { ControlRegions } from './control-regions';
import { endProcess } from './processes';
import type { Context, RedoxSystem } from './state';

/** The kernel has switched to a context that has a signal incoming. Which signal to run is the trampoline's choice. */
export function deliver(system: RedoxSystem, context: Context): void {
  const { host } = system;
  const thread = host.thread(context.id);
  const regions = ControlRegions.of(system, context);
  const deliverable = regions?.deliverable() ?? 0n;
  if (regions && deliverable && regions.isInhibited()) {
    for (const signal of membersOf(context.incoming & deliverable)) {
      host.record('deferred', thread, signal, 'the inhibit bit is set');
    }
    context.incoming = 0n;
    context.postponed = true;
    return;
  }
  context.incoming = 0n;
  context.postponed = false;
  if (!regions || !context.entry || !deliverable) return;
  enterUserHandler(system, context, regions, context.entry.userHandler);
  host.record('delivered', thread, membersOf(deliverable)[0], 'to user_handler, with the inhibit bit set');
}

/** A system call is another chance for a delivery that met the inhibit bit. */
export function retryDelivery(system: RedoxSystem, context: Context): void {
  const regions = context.postponed ? ControlRegions.of(system, context) : undefined;
  if (regions?.isInhibited()) return;
  context.incoming |= regions?.deliverable() ?? 0n;
  context.postponed = false;
}

export function raiseException(system: RedoxSystem, context: Context, trap: Trap): void {
  const signal = FAULT_SIGNALS[trap.kind] ?? Signal.SIGILL;
  const address = trap.address ?? BigInt(system.host.thread(context.id).registers.pc);
  context.exception = { signal, address };
}

/** Enters `excp_handler` with the signal and the address in the two scratch registers, or else dumps core. */
export function deliverException(system: RedoxSystem, context: Context, signal: number, address: bigint): void {
  const { host } = system;
  const regions = ControlRegions.of(system, context);
  const handler = context.entry?.exceptionHandler;
  context.exception = undefined;
  // While the bit is set the saved registers may be in use, and a fault cannot wait.
  if (!regions || !handler || regions.isInhibited()) {
    const reason = handler ? 'the inhibit bit was set' : 'no excp_handler is registered';
    const detail = `an exception at ${hex(address)}, and ${reason}`;
    return endProcess(system, context.process, { kind: 'killed', signal, detail, isCrash: true });
  }
  enterUserHandler(system, context, regions, handler);
  const thread = host.thread(context.id);
  const [a, b] = system.port.scratchSlots;
  thread.registers.set(a, BigInt(signal));
  thread.registers.set(b, address);
  host.record('delivered', thread, signal, 'to excp_handler, with the inhibit bit set');
}

function enterUserHandler(
  { host, port }: RedoxSystem,
  context: Context,
  regions: ControlRegions,
  handler: Address,
): void {
  const { convention } = host.instructionSet;
  const { registers } = host.thread(context.id);
  const [a, b] = port.scratchSlots;
  regions.setField('OLD_IP', registers.get(PC_SLOT));
  regions.setField('OLD_SP', registers.get(convention.stackPointer));
  regions.setField('OLD_REG_A', registers.get(a));
  regions.setField('OLD_REG_B', registers.get(b));
  regions.setField('OLD_FLAGS', port.savedFlags(registers));
  regions.setField('LOCAL_CTL', regions.field('LOCAL_CTL') | INHIBIT_BIT);
  registers.pc = handler;
}
