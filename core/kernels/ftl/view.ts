import { describeAddress } from '../../image/modules';
import { type Address, hex, toAddress } from '../../support/architecture';
import type { Inspection } from '../../support/inspection';
import { clonePlain } from '../../support/plain-data';
import { listRow } from '../common/rows';
import { has, membersOf } from '../common/signal-set';
import type { KernelView } from '../kernel';
import type { Thread } from '../kernel-host';
import { FIRST_REAL_TIME, isSignal, SA, SIG, SIGNAL_NAMES } from './abi';
import { ACTION_FLAGS, tidOf } from './calls';
import { CONTEXT_OFFSETS, type ContextHeader, decodeHeader, restoreRegisters } from './context';
import { pointerText } from './handlers';
import type { PendingSet } from './pending';
import { follow, NO_NODE, type RealTimeQueue, signalsIn } from './real-time-queue';
import { actionOf, blockOf, signalsInMailbox, type HandlingStage, type FtlSystem } from './state';
import { setText } from './variables';

/** Older contexts are not shown. The kernel itself has no limit. */
export const MAX_SHOWN_CONTEXTS = 1024;

const { name: nameOf } = SIGNAL_NAMES;

const NEXT_STEPS: Readonly<Record<HandlingStage, string>> = {
  peek_mailbox: 'look at the mailbox, without its lock',
  merge_mailbox: "lock the mailbox, and move its signals to the thread's set",
  take_thread_signal: "take an unblocked signal from the thread's set",
  peek_process_set: 'look at the process set, without its lock',
  take_process_signal: 'lock the process set, and take an unblocked signal if one is still there',
  run_action: 'abort, ignore, or push a context and enter the handler',
};

interface ChainLink extends ContextHeader {
  readonly address: Address;
}

export class FtlView implements KernelView {
  constructor(private readonly system: FtlSystem) {}

  signals(thread: Thread): Inspection[] {
    const { mask, mailbox, pending, signalStack } = blockOf(this.system, thread);
    const changed = SIGNAL_NAMES.all
      .map(({ number }) => number)
      .filter((signal) => actionOf(this.system, signal).handler !== SIG.DFL);
    return [
      { name: 'mask', value: setText(mask) },
      signalList('mailbox', signalsInMailbox(mailbox)),
      signalList('thread pending', signalsInSet(pending)),
      signalList('process pending', signalsInSet(this.system.state.pending)),
      listRow('actions', changed, nameOf, (signal) => ({ name: nameOf(signal), value: this.action(thread, signal) })),
      this.chainRow('handlers in progress', thread, ({ signal }) => nameOf(signal)),
      { name: 'signal stack', value: signalStack ? `${signalStack.size} bytes at ${hex(signalStack.base)}` : 'none' },
    ];
  }

  kernel(thread: Thread): Inspection[] {
    const { stage, taken, mailbox, pending, context } = blockOf(this.system, thread);
    const running = stage ? `in handle_signal, about to ${NEXT_STEPS[stage]}` : 'in user mode';
    return [
      { name: 'state', value: thread.exited ? 'ended' : running },
      ...(taken === undefined ? [] : [{ name: 'signal taken', value: nameOf(taken) }]),
      { name: 'tid', value: String(tidOf(thread)) },
      signalList('mailbox', signalsInMailbox(mailbox)),
      setRow('thread set', pending),
      setRow('process set', this.system.state.pending),
      { name: 'context pointer', value: pointerText(context) },
      this.chainRow('contexts', thread, ({ address }) => hex(address)),
    ];
  }

  signal(thread: Thread, signal: number): Inspection[] {
    if (!isSignal(signal)) return [];
    const { mask, mailbox, pending } = blockOf(this.system, thread);
    const places = Object.entries({
      'the mailbox': signalsInMailbox(mailbox),
      "the thread's set": signalsInSet(pending),
      'the process set': signalsInSet(this.system.state.pending),
    }).flatMap(([place, signals]) => {
      const count = signals.filter((each) => each === signal).length;
      return count > 0 ? [`${count} in ${place}`] : [];
    });
    return [
      { name: 'action', value: this.action(thread, signal) },
      { name: 'masked', value: has(mask, signal) ? 'yes' : 'no' },
      { name: 'pending', value: places.join(', ') || 'no' },
    ];
  }

  /** No call blocks. */
  waitingIn(): string {
    return '';
  }

  kernelFrames(thread: Thread): string[] {
    const { stage } = blockOf(this.system, thread);
    return stage ? [stage, 'handle_signal'] : [];
  }

  handlerDepth(thread: Thread): number {
    return this.chain(thread).length;
  }

  signalFrame(thread: Thread, pc: Address, sp: Address): ReturnType<KernelView['signalFrame']> {
    const { port } = this.system;
    const { size, restorerSize } = port;
    const link = this.chain(thread).find(
      ({ address, restorer }) => address === sp && pc >= restorer && pc < toAddress(restorer) + restorerSize,
    );
    if (!link) return undefined;
    const bytes = thread.process.space.peek(link.address, size);
    const registers = thread.registers.clone();
    if (bytes.length < size || restoreRegisters(port, bytes, registers) === 'invalid') return undefined;
    return { signal: isSignal(link.signal) ? link.signal : undefined, registers };
  }

  /** Newest first. The guest can write to the chain, so it may lead nowhere, or in a circle. */
  private chain(thread: Thread): ChainLink[] {
    const links = new Map<Address, ChainLink>();
    let address = toAddress(blockOf(this.system, thread).context);
    while (address !== 0 && !links.has(address) && links.size < MAX_SHOWN_CONTEXTS) {
      const bytes = thread.process.space.peek(address, CONTEXT_OFFSETS.REGISTERS);
      if (bytes.length < CONTEXT_OFFSETS.REGISTERS) break;
      const header = decodeHeader(bytes);
      links.set(address, { ...header, address });
      address = toAddress(header.previous);
    }
    return [...links.values()];
  }

  private chainRow(title: string, thread: Thread, summary: (link: ChainLink) => string): Inspection {
    return listRow(title, this.chain(thread), summary, ({ address, signal, pc, mask, previous }) => ({
      name: hex(address),
      value: `${nameOf(signal)} interrupted ${describeAddress(thread.process.modules, toAddress(pc))}`,
      children: () => [
        { name: 'old PC', value: hex(pc) },
        { name: 'old mask', value: setText(mask) },
        { name: 'previous context', value: pointerText(previous) },
      ],
    }));
  }

  private action(thread: Thread, signal: number): string {
    const { handler, flags, mask } = actionOf(this.system, signal);
    if (handler === SIG.DFL) return '0 (abort)';
    if (handler === SIG.IGN) return '1 (ignore)';
    const flagNames = ACTION_FLAGS.filter((name) => flags & SA[name] && name !== 'RESTORER').map(
      (name) => `SA_${name}`,
    );
    return [
      describeAddress(thread.process.modules, toAddress(handler)),
      flagNames.join(' | '),
      mask ? `masks ${setText(mask)}` : '',
    ]
      .filter(Boolean)
      .join(', ');
  }
}

function signalsInSet({ standard, realTime }: PendingSet): number[] {
  return [...membersOf(standard), ...signalsIn(realTime)];
}

function signalList(title: string, signals: readonly number[]): Inspection {
  return listRow(title, signals, nameOf, (signal, index) => ({ name: `[${index}]`, value: nameOf(signal) }));
}

function setRow(title: string, set: PendingSet): Inspection {
  // Rows are opened later, when the live state may have moved on.
  const rows = [{ name: 'standard', value: setText(set.standard) }, ...queueRows(clonePlain(set.realTime))];
  return { ...signalList(title, signalsInSet(set)), children: () => rows };
}

function queueRows(queue: RealTimeQueue): Inspection[] {
  const { nodes, chains, head, present } = queue;
  const link = (index: number): string => (index === NO_NODE ? 'null' : `node ${index}`);
  const nodeRow = (index: number): Inspection => {
    const { signal, count, previous, next, nextOfSignal } = nodes[index];
    const links = `previous ${link(previous)}, next ${link(next)}, next of its signal ${link(nextOfSignal)}`;
    return { name: link(index), value: `${nameOf(signal)}, count ${count}, ${links}` };
  };
  const chainRow = (signal: number): Inspection =>
    listRow(nameOf(signal), follow(queue, chains[signal - FIRST_REAL_TIME]!.first, 'nextOfSignal'), link, nodeRow);
  return [
    listRow('real-time queue', follow(queue, head, 'next'), (index) => nameOf(nodes[index].signal), nodeRow),
    listRow('chains', membersOf(present), nameOf, chainRow),
  ];
}
