import { defaultActionOf, Signal } from '../common/posix-signals';
import { has, setOf } from '../common/signal-set';
import type { KernelEvent } from '../kernel-host';
import { ERRNO, FIRST_REAL_TIME } from './abi';
import { ControlRegions, TERMINAL_STOPS } from './control-regions';
import { MAX_HELD_SIGNALS } from './limits';
import { continueProcess, endProcess, finishCall, stopProcess } from './processes';
import { type Context, contextOf, contextsIn, type Message, type Sending, type RedoxSystem } from './state';

/** A step gives the call's result if it was the last. */
type Progress = number | undefined;

export function startSending(message: Message): Sending {
  return { message, stage: 'lock', at: 0, queued: false };
}

/** One step of a guest's `kill` or `sigqueue`. Other threads run between them, but no other sender. */
export function stepSender(system: RedoxSystem, context: Context, sending: Sending): void {
  const { state } = system;
  if (sending.stage === 'lock') {
    state.sender = context.id;
    announce(system, sending.message);
  }
  const result = advance(system, sending);
  if (result === undefined) return;
  state.sender = undefined;
  if (contextOf(system, context.id)) finishCall(system, context, result);
}

/** Sends the signals in the backlog, each all at once, unless the mutex is held. A holder that has ended gives it up. */
export function drainBacklog(system: RedoxSystem): void {
  const { state } = system;
  if (state.sender !== undefined && contextOf(system, state.sender)) return;
  state.sender = undefined;
  for (const message of state.backlog.splice(0)) {
    const sending = startSending(message);
    while (advance(system, sending) === undefined);
  }
}

export function announce(system: RedoxSystem, message: Message): void {
  const [target] = targetsOf(system, message);
  const value = message.value === undefined ? '' : `, with value ${message.value}`;
  const detail = `for the ${message.thread === undefined ? 'process' : 'thread'}${value}`;
  if (target) system.host.record('arrived', system.host.thread(target.id), message.signal, detail);
}

function targetsOf(system: RedoxSystem, { process, thread }: Message): Context[] {
  return contextsIn(system, process).filter(({ id }) => id === (thread ?? id));
}

function advance(system: RedoxSystem, sending: Sending): Progress {
  const { message, stage } = sending;
  const targets = targetsOf(system, message);
  const hasLanded = sending.queued || stage === 'read_allowset' || stage === 'wake';
  if (targets.length === 0) return hasLanded ? 0 : -ERRNO.ESRCH;
  if (stage === 'lock') return begin(system, sending, targets);
  if (stage === 'job_control') return controlJob(system, sending, targets) ?? route(system, sending, targets);

  const context = contextOf(system, sending.at);
  const regions = context && ControlRegions.of(system, context);
  // Since the last step, the thread has ended or given up its regions.
  if (!context || !regions) return hasLanded ? searchOn(system, sending, targets) : route(system, sending, targets);

  const { signal } = message;
  const note = (event: KernelEvent, detail: string): void => record(system, event, context, signal, detail);
  switch (stage) {
    case 'enqueue':
      if (!regions.enqueue(signal, message.value ?? 0n)) {
        note('dropped', 'the ring is full (EAGAIN)');
        return -ERRNO.EAGAIN;
      }
      sending.queued = true;
      sending.stage = 'set_pending';
      return undefined;
    case 'set_pending': {
      const wasSet = regions.swapPending(isProcessWide(sending) ? 'process' : 'thread', signal, true);
      if (wasSet && !sending.queued) note('merged', 'its pending bit was already set');
      sending.stage = 'read_allowset';
      return undefined;
    }
    case 'read_allowset':
      if (!has(regions.sets().allowed, signal)) return searchOn(system, sending, targets);
      sending.stage = 'wake';
      return undefined;
    case 'wake':
      context.incoming |= setOf(signal);
      context.postponed = false;
      if (context.wait) {
        note('interrupted', `${context.wait.call} fails with EINTR`);
        finishCall(system, context, -ERRNO.EINTR);
      }
      return 0;
  }
}

function isProcessWide({ message, queued }: Sending): boolean {
  return message.thread === undefined && !queued;
}

function begin(system: RedoxSystem, sending: Sending, targets: Context[]): Progress {
  const { signal } = sending.message;
  const action = defaultActionOf(signal);
  if (signal !== Signal.SIGKILL && action !== 'stop' && action !== 'continue') return route(system, sending, targets);
  sending.stage = 'job_control';
  return undefined;
}

/** What the kernel does by itself, whatever the allow set says. Gives a result if nothing is left to do. */
function controlJob(system: RedoxSystem, { message: { signal, process } }: Sending, targets: Context[]): Progress {
  if (signal === Signal.SIGKILL) {
    endProcess(system, process, { kind: 'killed', signal });
    return 0;
  }
  if (signal === Signal.SIGCONT) {
    continueProcess(system, process);
    for (const stop of TERMINAL_STOPS) discard(system, process, stop, 'SIGCONT discards pending stop signals');
    return undefined;
  }
  discard(system, process, Signal.SIGCONT, 'a stop signal discards a pending SIGCONT');
  const votes = targets.flatMap((context) => ControlRegions.of(system, context)?.actsAsStop(signal) ?? []);
  if (signal !== Signal.SIGSTOP && (votes.length === 0 || votes.includes(false))) return undefined;
  stopProcess(system, process, signal);
  return 0;
}

function discard(system: RedoxSystem, process: number, signal: number, reason: string): void {
  for (const context of contextsIn(system, process)) {
    const regions = ControlRegions.of(system, context);
    const found = [
      regions?.swapPending('thread', signal, false),
      regions?.swapPending('process', signal, false),
      context.held?.some((message) => message.signal === signal),
    ];
    context.held = context.held?.filter((message) => message.signal !== signal);
    if (found.includes(true)) record(system, 'dropped', context, signal, reason);
  }
}

/** Picks the control region that the signal goes into. */
function route(system: RedoxSystem, sending: Sending, targets: Context[]): Progress {
  const { signal, thread, value } = sending.message;
  const registered = targets.filter(({ entry }) => entry);
  if (registered.length === 0) return withoutHandler(system, sending.message, targets);
  // A process has no ring, so its queued signals borrow that of a thread.
  const needsRing = signal >= FIRST_REAL_TIME && (thread !== undefined || value !== undefined);
  const allows = (context: Context): boolean => has(ControlRegions.of(system, context)?.sets().allowed ?? 0n, signal);
  const taker = needsRing && registered.length > 1 ? registered.find(allows) : undefined;
  sending.at = (taker ?? registered[0]).id;
  sending.stage = needsRing ? 'enqueue' : 'set_pending';
  return undefined;
}

/** The linear search for a thread that allows a process's signal. */
function searchOn(system: RedoxSystem, sending: Sending, targets: Context[]): Progress {
  const next = isProcessWide(sending) ? targets.find(({ id, entry }) => entry && id > sending.at) : undefined;
  if (next) {
    sending.at = next.id;
    sending.stage = 'read_allowset';
    return undefined;
  }
  const last = targets.find(({ id }) => id === sending.at) ?? targets[0];
  const detail = isProcessWide(sending) ? "it is in no thread's allow set" : 'it is not in the allow set';
  record(system, 'masked', last, sending.message.signal, detail);
  return 0;
}

function withoutHandler(system: RedoxSystem, message: Message, targets: Context[]): Progress {
  const { signal, process } = message;
  const starting = targets.find(({ held }) => held);
  if (starting?.held) {
    if (starting.held.length >= MAX_HELD_SIGNALS) {
      system.host.unsupported(`more than ${MAX_HELD_SIGNALS} signals for a thread that has not registered, the limit`);
      return -ERRNO.EAGAIN;
    }
    starting.held.push({ ...message });
    record(system, 'masked', starting, signal, 'it is held until the thread registers a SigEntry');
    return 0;
  }
  const action = defaultActionOf(signal);
  const detail = 'no user_handler is registered';
  if (action === 'stop') stopProcess(system, process, signal);
  else if (action === 'ignore' || action === 'continue') record(system, 'dropped', targets[0], signal, detail);
  else endProcess(system, process, { kind: 'killed', signal, detail });
  return 0;
}

function record({ host }: RedoxSystem, event: KernelEvent, context: Context, signal: number, detail: string): void {
  host.record(event, host.thread(context.id), signal, detail);
}
