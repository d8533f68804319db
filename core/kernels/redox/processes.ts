import type { Ending, Thread } from '../kernel-host';
import { ERRNO } from './abi';
import { type Context, contextsIn, processOf, type RedoxSystem, type RedoxWait } from './state';

const STOPPED_STATUS = 0x7f;

export function addContext({ state }: RedoxSystem, thread: Thread): Context {
  const context: Context = { id: thread.id, process: thread.process.id, incoming: 0n, postponed: false };
  state.processes[context.process - 1] ??= { id: context.process, stopped: false };
  state.contexts.push(context);
  return context;
}

/** Ends the system call that the context is in. */
export function finishCall({ host }: RedoxSystem, context: Context, result: number): void {
  const slot = host.instructionSet.convention.systemCall.result;
  host.thread(context.id).registers.set(slot, BigInt.asUintN(64, BigInt(result)));
  context.wait = context.sending = undefined;
}

export function endContext(system: RedoxSystem, context: Context): void {
  const { host, state } = system;
  if (contextsIn(system, context.process).length === 1) {
    return endProcess(system, context.process, { kind: 'exit', status: 0 });
  }
  state.contexts = state.contexts.filter((other) => other !== context);
  host.endThread(host.thread(context.id));
}

export function endProcess(system: RedoxSystem, id: number, ending: Ending): void {
  const { host, state } = system;
  host.endProcess(host.process(id), ending);
  // The run ends with the first process, and `expect` lines still ask about its signals.
  if (id === 1) return;
  state.contexts = state.contexts.filter(({ process }) => process !== id);
  report(system, id, ending.kind === 'exit' ? ending.status << 8 : ending.signal);
}

export function stopProcess(system: RedoxSystem, id: number, signal: number): void {
  const process = processOf(system, id);
  if (process.stopped) return;
  process.stopped = true;
  report(system, id, (signal << 8) | STOPPED_STATUS);
}

/** A thread that was blocked when it stopped is blocked again. */
export function continueProcess(system: RedoxSystem, id: number): void {
  const process = processOf(system, id);
  process.stopped = false;
  process.report = undefined;
}

/** Takes the status that a `waitpid` is waiting for, if there is one. */
export function collect(system: RedoxSystem, wait: Extract<RedoxWait, { call: 'waitpid' }>): number | undefined {
  const child = processOf(system, wait.child);
  const { report: status } = child;
  if (status === undefined) return undefined;
  if ((status & 0xff) !== STOPPED_STATUS) child.parent = undefined;
  else if (!wait.untraced) return undefined;
  child.report = undefined;
  return status;
}

function report(system: RedoxSystem, id: number, status: number): void {
  const child = processOf(system, id);
  child.report = status;
  for (const context of system.state.contexts) {
    if (context.wait?.call !== 'waitpid' || context.wait.child !== id) continue;
    const result = child.parent === undefined ? -ERRNO.ECHILD : collect(system, context.wait);
    if (result !== undefined) finishCall(system, context, result);
  }
}
