import { MemoryFault } from '../../memory/address-space';
import { hex } from '../../support/architecture';
import type { Thread } from '../kernel-host';
import { JsysCall, type JsysDefinition, type JsysOutcome } from './call';
import { Channel } from './channels';
import { type ErrorName, ERRORS, Jsys, type JsysName, LAST_JSYS } from './constants';
import { FORK_CALLS } from './fork-calls';
import { channelOfFault, raise } from './interrupts';
import { instructionAt, skipInstruction } from './processor';
import { forkOf, type Tops20System } from './state';
import { TERMINAL_CALLS } from './terminal-calls';

const DEFINITIONS: Readonly<Record<JsysName, JsysDefinition>> = { ...FORK_CALLS, ...TERMINAL_CALLS };
const NAMES = new Map(Object.entries(Jsys).map(([name, number]) => [BigInt(number), name as JsysName]));

export function enterJsys(monitor: Tops20System, thread: Thread): void {
  const { host } = monitor;
  const call = new JsysCall(monitor, thread);
  const number = thread.registers.get(host.instructionSet.convention.systemCall.number);
  const jsys = NAMES.get(number);
  if (!jsys) {
    if (number > 0n && number <= LAST_JSYS) host.unsupported(`JSYS ${number.toString(8)} (octal)`);
    return fail(call, undefined, 'ILINS2');
  }
  call.fork.context = { jsys, returning: false };
  if (!DEFINITIONS[jsys].waitsFor) continueJsys(monitor, thread);
}

/** One step of a fork that is in monitor mode. */
export function continueJsys(monitor: Tops20System, thread: Thread): void {
  const call = new JsysCall(monitor, thread);
  const { jsys, returning } = call.fork.context!;
  if (!jsys || returning) return conclude(call, jsys, 1);
  try {
    conclude(call, jsys, DEFINITIONS[jsys].step(call));
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
    // This interrupts even if an ERJMP follows.
    raise(monitor, thread, channelOfFault(error), `${jsys} cannot ${error.access} ${hex(error.address)}`);
  }
}

/** What keeps the fork from its next step in monitor mode, if anything. */
export function awaitedBy(monitor: Tops20System, thread: Thread): string | undefined {
  const { context } = forkOf(monitor, thread);
  if (!context?.jsys || context.returning) return undefined;
  return DEFINITIONS[context.jsys].waitsFor?.(new JsysCall(monitor, thread));
}

/** The PC is past the bad instruction, and claims monitor mode whether or not that was a JSYS. */
export function illegalInstruction(monitor: Tops20System, thread: Thread, error: ErrorName, jsys?: JsysName): void {
  const fork = forkOf(monitor, thread);
  fork.lastError = error;
  fork.context = { jsys, returning: true };
  const cause = jsys ? `${jsys} failed with no ERJMP after it` : 'an illegal instruction';
  raise(monitor, thread, Channel.ICILI, `${cause} (${error}: ${ERRORS[error].text})`);
}

function conclude(call: JsysCall, jsys: JsysName | undefined, outcome: JsysOutcome): void {
  if (typeof outcome === 'object') {
    fail(call, jsys, outcome.error);
  } else if (outcome === 'returning') {
    call.fork.context = { jsys, returning: true };
  } else if (typeof outcome === 'number') {
    call.fork.context = undefined;
    for (let skip = 1; skip < outcome; skip++) skipInstruction(call.monitor.host.instructionSet, call.thread);
  }
}

function fail(call: JsysCall, jsys: JsysName | undefined, error: ErrorName): void {
  const { monitor, thread, fork } = call;
  const { instructionSet } = monitor.host;
  const next = instructionAt(instructionSet, thread, thread.registers.pc);
  const offset = monitor.port.erjmpOffset(next);
  const skips = jsys !== undefined && DEFINITIONS[jsys].skips;
  if (offset === undefined && !skips) return illegalInstruction(monitor, thread, error, jsys);
  fork.lastError = error;
  fork.context = undefined;
  if (skips) call.setAc(1, BigInt(ERRORS[error].code));
  thread.registers.pc += offset ?? 0;
}
