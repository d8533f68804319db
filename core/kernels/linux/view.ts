import { sourceName } from '../../image/source-names';
import { MemoryFault } from '../../memory/address-space';
import { type Address, hex } from '../../support/architecture';
import type { Inspection } from '../../support/inspection';
import { LAST_SIGNAL, defaultActionOf } from '../common/posix-signals';
import { listRow } from '../common/rows';
import { type SignalSet, formatSet, has } from '../common/signal-set';
import type { KernelView, SignalNames } from '../kernel';
import type { Thread } from '../kernel-host';
import { SA, SIG } from './abi/constants';
import { type SignalInfo, codeName, layoutOf } from './abi/signal-info';
import { SYSTEM_CALLS, argumentsOf } from './calls/dispatch';
import { actionOf } from './signals/actions';
import { handlersInProgress, readFrame } from './signals/handlers';
import type { OpenFile, SignalQueue, Task, TaskGroup } from './state';
import { type System, processOf, taskOf } from './system';
import { timerName } from './time/timers';

const ENDED: Inspection[] = [{ name: 'state', value: 'ended' }];

function seconds(nanoseconds: bigint): string {
  return `${Number(nanoseconds) / 1e9} s`;
}

function describeCode({ process }: Thread, address: Address): string {
  for (const { image, bias } of process.modules) {
    const symbol = image.symbols.nearest(address - bias);
    if (symbol?.address === address - bias) return sourceName(symbol.name);
  }
  return hex(address);
}

function describeInfo(info: SignalInfo): string {
  const [first = 0n, second = 0n] = info.words;
  const low = BigInt.asIntN(32, first);
  const details = {
    fault: `address ${hex(first)}`,
    timer: `timer ${low}, value ${second}`,
    child: `child ${low}, status ${second}`,
    queued: `from pid ${low}, value ${second}`,
    poll: `descriptor ${BigInt.asIntN(32, second)}`,
    call: `system call ${BigInt.asIntN(32, second)}`,
    sender: low ? `from pid ${low}` : 'from the kernel',
  };
  return `${codeName(info)}, ${details[layoutOf(info)]}${info.withdrawn ? ', withdrawn' : ''}`;
}

export class LinuxView implements KernelView {
  constructor(
    private readonly system: System,
    /** They are known only once the program is. */
    private readonly names: () => SignalNames,
  ) {}

  signals(thread: Thread): Inspection[] {
    const task = taskOf(this.system, thread);
    if (!task) return ENDED;
    const process = processOf(this.system, task);
    const { name } = this.names();
    const changed = Array.from({ length: LAST_SIGNAL }, (_, index) => index + 1).filter(
      (signal) => actionOf(process, signal).handler !== SIG.DFL,
    );
    const stack = task.alternateStack;
    return [
      { name: 'mask', value: this.set(task.mask) },
      ...(task.savedMask === undefined ? [] : [{ name: 'mask after this call', value: this.set(task.savedMask) }]),
      this.queue('thread pending', task.pending),
      this.queue('process pending', process.pending),
      listRow('actions', changed, name, (signal) => ({
        name: name(signal),
        value: this.action(thread, process, signal),
      })),
      listRow(
        'handlers in progress',
        handlersInProgress(this.system, task),
        ({ signal }) => name(signal),
        ({ signal, returnStack }) => ({ name: name(signal), value: `frame at ${hex(returnStack)}` }),
      ),
      { name: 'alternate stack', value: stack ? `${stack.size} bytes at ${hex(stack.base)}` : 'none' },
    ];
  }

  kernel(thread: Thread): Inspection[] {
    const task = taskOf(this.system, thread);
    if (!task) return ENDED;
    const process = processOf(this.system, task);
    const { files, processes, uptime } = this.system.state;
    const open = process.descriptors.flatMap((one, number) => (one ? [{ number, file: files[one.file]! }] : []));
    const armed = process.timers.filter(({ remaining, parked }) => remaining !== undefined && !parked);
    const mappings = thread.process.ending && thread.process.id !== 1 ? [] : thread.process.space.mappings();
    return [
      { name: 'state', value: this.state(thread, task, process) },
      { name: 'tid', value: String(task.tid) },
      { name: 'pid', value: `${process.pid} (parent ${process.parent}, group ${process.group})` },
      { name: 'clock', value: uptime === undefined ? 'not read yet' : `${seconds(uptime)} since boot` },
      listRow(
        'timers',
        armed,
        (timer) => timerName(process, timer),
        (timer) => ({
          name: timerName(process, timer),
          value: `in ${seconds(timer.remaining!)}${timer.interval ? `, then every ${seconds(timer.interval)}` : ''}`,
        }),
      ),
      listRow(
        'descriptors',
        open,
        ({ number }) => String(number),
        ({ number, file }) => ({ name: String(number), value: this.file(file) }),
      ),
      listRow(
        'processes',
        processes,
        ({ pid }) => String(pid),
        ({ pid, ended, stopped }) => ({
          name: String(pid),
          value: ended ? 'zombie' : stopped ? 'stopped' : 'alive',
        }),
      ),
      {
        name: 'mappings',
        value: String(mappings.length),
        children: () =>
          mappings.map(({ start, end, protection, name }) => ({
            name: `${hex(start)}-${hex(end)}`,
            value:
              `${[...'rwx'].map((letter, bit) => (protection & (1 << bit) ? letter : '-')).join('')} ${name}`.trim(),
          })),
      },
    ];
  }

  signal(thread: Thread, signal: number): Inspection[] {
    const task = taskOf(this.system, thread);
    if (!task || signal < 1 || signal > LAST_SIGNAL) return [];
    const process = processOf(this.system, task);
    const pending = Object.entries({ thread: task.pending, process: process.pending }).flatMap(([owner, queue]) => {
      const count = queue.filter((info) => info.signal === signal).length;
      return count > 0 ? [`${count} for the ${owner}`] : [];
    });
    return [
      { name: 'action', value: this.action(thread, process, signal) },
      { name: 'masked', value: has(task.mask, signal) ? 'yes' : 'no' },
      { name: 'pending', value: pending.join(', ') || 'no' },
    ];
  }

  waitingIn(thread: Thread): string {
    const task = taskOf(this.system, thread);
    if (task && processOf(this.system, task).stopped) return 'a stop, until SIGCONT';
    if (!task?.sleep) return '';
    const [first] = argumentsOf(this.system, task, SYSTEM_CALLS.get(task.sleep.call)!);
    if (first === undefined) return `${task.sleep.call}()`;
    const small = BigInt.asIntN(32, first);
    return `${task.sleep.call}(${first < 2n ** 16n || small === -1n ? small : hex(first)})`;
  }

  kernelFrames(thread: Thread): string[] {
    const task = taskOf(this.system, thread);
    const call = (task?.sleep ?? task?.interrupted)?.call;
    return call ? [call] : [];
  }

  handlerDepth(thread: Thread): number {
    const task = taskOf(this.system, thread);
    return task ? handlersInProgress(this.system, task).length : 0;
  }

  signalFrame(thread: Thread, pc: Address, sp: Address): ReturnType<KernelView['signalFrame']> {
    const task = taskOf(this.system, thread);
    const size = this.system.port.restorerSize;
    const handler = task?.handlers.findLast(
      ({ returnStack, restorer }) => returnStack === sp && pc >= restorer && pc < restorer + size,
    );
    if (!task || !handler) return undefined;
    const saved = readFrame(this.system, task, sp, (address, length) => {
      const bytes = thread.process.space.peek(address, length);
      if (bytes.length < length) throw new MemoryFault(BigInt(address + bytes.length), 'read', false);
      return bytes;
    });
    return saved && { signal: handler.signal, registers: saved.registers };
  }

  private set(set: SignalSet): string {
    return formatSet(set, this.names().name);
  }

  private queue(title: string, queue: SignalQueue): Inspection {
    const name = ({ signal }: SignalInfo): string => this.names().name(signal);
    return listRow(title, queue, name, (info, index) => ({
      name: `[${index}]`,
      value: `${name(info)}: ${describeInfo(info)}`,
    }));
  }

  private action(thread: Thread, process: TaskGroup, signal: number): string {
    const { handler, flags, mask } = actionOf(process, signal);
    if (handler === SIG.DFL) return `default (${defaultActionOf(signal)})`;
    if (handler === SIG.IGN) return 'ignore';
    const flagNames = Object.entries(SA).flatMap(([name, bit]) =>
      flags & bit && bit !== SA.RESTORER ? [`SA_${name}`] : [],
    );
    return [describeCode(thread, Number(handler)), flagNames.join(' | '), mask ? `masks ${this.set(mask)}` : '']
      .filter(Boolean)
      .join(', ');
  }

  private state(thread: Thread, task: Task, process: TaskGroup): string {
    if (thread.exited) return 'ended';
    if (process.doomedBy) return `being killed by ${this.names().name(process.doomedBy.signal)}`;
    if (task.sleep || process.stopped) return `waiting in ${this.waitingIn(thread)}`;
    return task.signalled ? 'about to take a signal' : 'running';
  }

  private file(file: OpenFile): string {
    const held = (pipe: number): string => `${this.system.state.pipes[pipe]!.bytes.length} bytes in it`;
    switch (file.kind) {
      case 'console':
        return file.stream;
      case 'device':
        return `/dev/${file.device}`;
      case 'regular':
        return file.path;
      case 'pipe':
        return `${file.sink === undefined ? 'read' : 'write'} end of pipe ${file.source ?? file.sink}, ${held((file.source ?? file.sink)!)}`;
      case 'socket':
        return file.source === undefined ? 'socket' : `socket, ${held(file.source)}`;
      case 'eventfd':
        return `eventfd, count ${file.count}`;
      case 'signalfd':
        return `signalfd for ${this.set(file.set)}`;
      case 'epoll':
        return `epoll of [${file.interests.map(({ descriptor }) => descriptor).join(', ')}]`;
    }
  }
}
