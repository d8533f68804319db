import type { Trap } from '../../cpu/processor';
import { FAULT_SIGNALS, isCatchable } from '../common/posix-signals';
import { has } from '../common/signal-set';
import type { Activity, Kernel, SignalRequest } from '../kernel';
import type { KernelHost, Thread } from '../kernel-host';
import { systemCall } from './calls';
import { ControlRegions } from './control-regions';
import { deliver, deliverException, raiseException, retryDelivery } from './delivery';
import { addContext, endContext } from './processes';
import { announce, drainBacklog, stepSender } from './sending';
import { contextOf, processOf, type RedoxPort, type RedoxState, type RedoxSystem } from './state';
import { RedoxView } from './view';

/** The machine's way in. Each entry that can free the senders' mutex ends by letting the backlog have it. */
export class RedoxKernel implements Kernel, RedoxSystem {
  state: RedoxState = { contexts: [], processes: [], backlog: [] };
  readonly view: RedoxView = new RedoxView(this);

  constructor(
    readonly host: KernelHost,
    readonly port: RedoxPort,
  ) {}

  adopt(thread: Thread): void {
    addContext(this, thread);
  }

  trap(thread: Thread, trap: Trap): void {
    const context = contextOf(this, thread.id)!;
    if (trap.kind !== 'system-call') return raiseException(this, context, trap);
    retryDelivery(this, context);
    systemCall(this, context, thread);
    drainBacklog(this);
  }

  step(thread: Thread): void {
    const context = contextOf(this, thread.id)!;
    const { sending, exception } = context;
    if (sending) stepSender(this, context, sending);
    else if (exception) deliverException(this, context, exception.signal, exception.address);
    else deliver(this, context);
    drainBacklog(this);
  }

  send({ signal, thread, toProcess, value }: SignalRequest): void {
    const message = { signal, process: thread.process.id, thread: toProcess ? undefined : thread.id, value };
    announce(this, message);
    this.state.backlog.push(message);
    drainBacklog(this);
  }

  finishThread(thread: Thread): void {
    endContext(this, contextOf(this, thread.id)!);
  }

  activity(thread: Thread): Activity {
    const context = contextOf(this, thread.id);
    if (!context) return 'blocked';
    // A sender that holds the mutex is not stopped until it has let go.
    if (this.state.sender === context.id) return 'kernel';
    if (context.wait || processOf(this, context.process).stopped) return 'blocked';
    if (context.sending) return this.state.sender === undefined ? 'kernel' : 'blocked';
    return context.exception || context.incoming ? 'kernel' : 'user';
  }

  signalFor(trap: Trap): number | undefined {
    return FAULT_SIGNALS[trap.kind];
  }

  isPending(thread: Thread, signal: number): boolean {
    const context = contextOf(this, thread.id);
    const regions = ControlRegions.inspect(this, context);
    if (regions) return has(regions.sets().pending | regions.processSet('PENDING'), signal);
    return context?.held?.some((message) => message.signal === signal) ?? false;
  }

  /** The allow set does not tell a masked signal from an ignored one. */
  isBlocked(thread: Thread, signal: number): boolean {
    const regions = ControlRegions.inspect(this, contextOf(this, thread.id));
    return regions !== undefined && isCatchable(signal) && !has(regions.sets().allowed, signal);
  }

  isPreparedFor(thread: Thread, signal: number): boolean {
    const caught = ControlRegions.inspect(this, contextOf(this, thread.id))?.processSet('CAUGHT') ?? 0n;
    return has(caught, signal);
  }
}
