import { type Address, hex } from '../../support/architecture';
import type { Inspection } from '../../support/inspection';
import { defaultActionOf, isCatchable } from '../common/posix-signals';
import { formatSet, has, type SignalSet } from '../common/signal-set';
import type { KernelView } from '../kernel';
import type { Thread } from '../kernel-host';
import { FIRST_REAL_TIME, GROUP_SIZE, RING_CAPACITY, SIGNAL_NAMES } from './abi';
import { ControlRegions, TERMINAL_STOPS } from './control-regions';
import { type Context, contextOf, type Message, processOf, type RedoxSystem } from './state';

const ENDED: Inspection[] = [{ name: 'state', value: 'ended' }];
const STANDARD_GROUP = (1n << BigInt(GROUP_SIZE)) - 1n;

const nameOf = (signal: number): string => SIGNAL_NAMES.name(signal);
const setText = (set: SignalSet): string => formatSet(set, nameOf);
const listText = (signals: readonly number[]): string => `[${signals.map(nameOf).join(', ')}]`;
const yesOrNo = (fact: boolean): string => (fact ? 'yes' : 'no');

function codeText({ process }: Thread, address: Address): string {
  for (const { image, bias } of process.modules) {
    const symbol = process.space.mappingAt(address) && image.symbols.nearest(address - bias);
    if (!symbol) continue;
    const offset = address - bias - symbol.address;
    return `${hex(address)} (${symbol.name}${offset === 0 ? '' : `+${offset}`})`;
  }
  return hex(address);
}

function callOf({ thread, value }: Message): string {
  return `${thread === undefined ? '' : 'thread_'}${value === undefined ? 'kill' : 'sigqueue'}`;
}

function wordRow(regions: ControlRegions, group: number): Inspection {
  const members = STANDARD_GROUP << BigInt(group * GROUP_SIZE);
  const { pending, allowed } = regions.sets();
  // Told by what it lacks, the set must count the other group, and the two signals that cannot be masked, as present.
  const absent = SIGNAL_NAMES.all.filter(({ number, catchable }) => catchable && has(members & ~allowed, number));
  const lacking = absent.length === 0 ? 'all' : `all but {${absent.map(({ name }) => name).join(', ')}}`;
  const allowedText = absent.length <= GROUP_SIZE / 2 ? lacking : setText(allowed & members);
  const stops = TERMINAL_STOPS.filter((signal) => regions.actsAsStop(signal));
  return {
    name: `ctl[${group}]`,
    value: `pending ${setText(pending & members)}, allowed ${allowedText}`,
    children: () => [
      { name: 'word', value: hex(regions.word(group)) },
      { name: 'pending', value: setText(pending & members) },
      { name: 'allowed', value: allowedText },
      ...(group === 0 ? [{ name: 'act as SIGSTOP', value: listText(stops) }] : []),
    ],
  };
}

function ringRow(regions: ControlRegions): Inspection {
  const entries = regions.ring();
  return {
    name: 'ring',
    value: `${listText(entries.map(({ signal }) => signal))}, ${entries.length} of ${RING_CAPACITY}`,
    children: () => [
      { name: 'qhead', value: `${regions.field('QHEAD')}` },
      { name: 'qtail', value: `${regions.field('QTAIL')}` },
      ...entries.map(({ slot, signal, value }) => ({ name: `q[${slot}]`, value: `${nameOf(signal)}, value ${value}` })),
    ],
  };
}

function savedRow(thread: Thread, regions: ControlRegions): Inspection {
  const ip = codeText(thread, Number(regions.field('OLD_IP')));
  const others = ['OLD_SP', 'OLD_REG_A', 'OLD_REG_B', 'OLD_FLAGS'] as const;
  return {
    name: 'saved registers',
    value: regions.field('OLD_IP') ? `from ${ip}` : 'none yet',
    children: () => [
      { name: 'old_ip', value: ip },
      ...others.map((field) => ({ name: field.toLowerCase(), value: hex(regions.field(field)) })),
    ],
  };
}

function entryRow(thread: Thread, { entry }: Context): Inspection {
  if (!entry) return { name: 'SigEntry', value: 'not registered' };
  return {
    name: 'SigEntry',
    value: codeText(thread, entry.userHandler),
    children: () => [
      { name: 'user_handler', value: codeText(thread, entry.userHandler) },
      { name: 'excp_handler', value: entry.exceptionHandler ? codeText(thread, entry.exceptionHandler) : 'none' },
      { name: 'thread_ctl_region', value: hex(entry.threadRegion) },
      { name: 'proc_ctl_region', value: hex(entry.processRegion) },
    ],
  };
}

export class RedoxView implements KernelView {
  constructor(private readonly system: RedoxSystem) {}

  signals(thread: Thread): Inspection[] {
    const context = contextOf(this.system, thread.id);
    if (!context) return ENDED;
    const regions = ControlRegions.inspect(this.system, context);
    if (!regions) return [entryRow(thread, context), ...this.heldRows(context)];
    return [
      wordRow(regions, 0),
      wordRow(regions, 1),
      { name: 'inhibit', value: regions.isInhibited() ? 'set' : 'clear' },
      savedRow(thread, regions),
      ringRow(regions),
      { name: 'process pending', value: setText(regions.processSet('PENDING')) },
      { name: 'caught', value: setText(regions.processSet('CAUGHT')) },
      { name: 'ignored', value: setText(regions.processSet('IGNORED')) },
      { name: 'handlers in progress', value: `${this.handlerDepth(thread)}` },
    ];
  }

  kernel(thread: Thread): Inspection[] {
    const { host, state } = this.system;
    const context = contextOf(this.system, thread.id);
    if (!context) return ENDED;
    const { sending, wait, incoming, postponed } = context;
    const isStopped = processOf(this.system, context.process).stopped;
    const rows: Inspection[] = [
      { name: 'context', value: `tid ${context.id}, pid ${context.process}` },
      { name: 'status', value: isStopped ? 'stopped' : wait ? `blocked in ${this.waitingIn(thread)}` : 'runnable' },
      entryRow(thread, context),
      { name: 'incoming', value: incoming ? setText(incoming) : postponed ? 'put off by the inhibit bit' : 'no' },
      { name: 'kill mutex', value: state.sender ? `held by ${host.thread(state.sender).name}` : 'free' },
      ...this.heldRows(context),
    ];
    if (sending) {
      const target = sending.at ? ` of ${host.thread(sending.at).name}` : '';
      rows.push({ name: 'sending', value: `${nameOf(sending.message.signal)}; next is ${sending.stage}${target}` });
    }
    if (state.backlog.length > 0) {
      rows.push({ name: 'waiting for the mutex', value: listText(state.backlog.map(({ signal }) => signal)) });
    }
    return rows;
  }

  signal(thread: Thread, signal: number): Inspection[] {
    const context = contextOf(this.system, thread.id);
    if (!context) return ENDED;
    if (!isCatchable(signal)) return [{ name: 'action', value: `${defaultActionOf(signal)}, by the kernel` }];
    const regions = ControlRegions.inspect(this.system, context);
    if (!regions) return [entryRow(thread, context), ...this.heldRows(context)];
    const { pending, allowed } = regions.sets();
    const queued = regions.ring().filter((entry) => entry.signal === signal);
    return [
      { name: 'action', value: this.actionOf(regions, signal) },
      { name: 'allowed', value: yesOrNo(has(allowed, signal)) },
      { name: 'pending for the thread', value: yesOrNo(has(pending, signal)) },
      { name: 'pending for the process', value: yesOrNo(has(regions.processSet('PENDING'), signal)) },
      ...(signal >= FIRST_REAL_TIME ? [{ name: 'in the ring', value: `${queued.length}` }] : []),
    ];
  }

  waitingIn(thread: Thread): string {
    const context = contextOf(this.system, thread.id);
    if (!context) return 'nothing';
    const { wait, sending } = context;
    if (processOf(this.system, context.process).stopped) return 'a stop, until SIGCONT';
    if (sending) return `${callOf(sending.message)}(), for the kill mutex`;
    if (wait?.call === 'futex_wait') return `futex_wait(${hex(wait.address)})`;
    return wait?.call === 'waitpid' ? `waitpid(${wait.child})` : 'pause()';
  }

  kernelFrames(thread: Thread): string[] {
    const context = contextOf(this.system, thread.id);
    if (context?.sending) return [context.sending.stage, callOf(context.sending.message)];
    if (context?.wait) return [context.wait.call];
    if (context?.exception) return ['deliver_exception'];
    return context?.incoming ? ['deliver_signal'] : [];
  }

  /** The kernel never learns that a handler has returned, so this is the library's count. */
  handlerDepth(thread: Thread): number {
    const depth = ControlRegions.inspect(this.system, contextOf(this.system, thread.id))?.field('HANDLER_DEPTH') ?? 0n;
    return Number(depth & 0xffffn);
  }

  /** Frames are the trampoline's business, and it has unwind rules for them. */
  signalFrame(): undefined {
    return undefined;
  }

  private actionOf(regions: ControlRegions, signal: number): string {
    if (regions.actsAsStop(signal)) return 'stop, by the kernel';
    if (has(regions.processSet('CAUGHT'), signal)) return 'a handler';
    if (has(regions.processSet('IGNORED'), signal)) return 'ignored';
    return `${defaultActionOf(signal)}, by the trampoline`;
  }

  private heldRows({ held }: Context): Inspection[] {
    return held ? [{ name: 'held until it registers', value: listText(held.map(({ signal }) => signal)) }] : [];
  }
}
