import { hex } from '../../support/architecture';
import type { Inspection } from '../../support/inspection';
import type { KernelView } from '../kernel';
import type { Thread } from '../kernel-host';
import { PACKET, Request, REQUEST_NAMES, statusName, THREAD_SIGNALS, TIME_INFINITE } from './abi';
import {
  type KernelFrame,
  type FunctionName,
  type Handle,
  isAsserted,
  objectName,
  type Packet,
  type ZirconSystem,
  type ZirconThread,
  taskOf,
} from './state';
import { bitName, formatBits } from './variables';
import { describeAwaited, describeLock } from './waits';

/** The line that is drawn under each way into the kernel. */
const CROSSINGS: Partial<Record<FunctionName, string>> = {
  syscall_dispatch: '---- syscall ----',
  interrupt_handler: '---- interrupt ----',
  exception_handler: '---- exception ----',
};

function group<T>(
  name: string,
  value: string,
  items: readonly T[],
  row: (item: T, index: number) => Inspection,
): Inspection {
  return { name, value, children: items.length > 0 ? () => items.map(row) : undefined };
}

function packetRow({ bytes }: Packet, index: number): Inspection {
  const key = new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(PACKET.key, true);
  return { name: `[${index}]`, value: `key ${hex(key)}` };
}

export class ZirconView implements KernelView {
  constructor(private readonly system: ZirconSystem) {}

  signals({ id }: Thread): Inspection[] {
    const task = taskOf(this.system, id);
    const { suspendCount, outsideSuspends } = task;
    const holders = ` (${outsideSuspends} by the scenario, ${suspendCount - outsideSuspends} by token)`;
    return [
      ...THREAD_SIGNALS.map((signal) => ({ name: bitName(signal), value: isAsserted(task, signal) ? 'set' : 'clear' })),
      { name: 'suspend count', value: `${suspendCount}${suspendCount > 0 ? holders : ''}` },
      { name: 'state', value: this.stateOf(task) },
      { name: 'next safe point', value: this.nextSafePoint(task) },
    ];
  }

  kernel({ id }: Thread): Inspection[] {
    const { system } = this;
    const { tasks, objects, handles, now, ending } = system.state;
    const stack = taskOf(system, id).stack.toReversed();
    const open = handles.flatMap((handle, value) => (handle ? { handle, value } : []));
    return [
      group('kernel stack', stack.at(0)?.name ?? 'empty', stack, (frame) => this.frameRow(frame)),
      group('threads', String(tasks.length), tasks, (task) => ({
        name: system.host.thread(task.id).name,
        value: `${this.stateOf(task)}; signals: ${formatBits(task.signals)}`,
      })),
      group('objects', String(objects.length), objects, (object, index) => {
        const [name, lock] = [objectName(system, index), `lock ${describeLock(system, index)}`];
        if (object.kind === 'vcpu') return { name, value: `${lock}${object.kicked ? '; kicked' : ''}` };
        return group(name, `${lock}; ${object.packets.length} queued`, object.packets, packetRow);
      }),
      group('handles', String(open.length), open, ({ handle, value }) => ({
        name: String(value),
        value: this.describeHandle(handle),
      })),
      { name: 'process', value: ending ? 'dying' : 'running' },
      { name: 'clock', value: `${now} ns` },
    ];
  }

  signal({ id }: Thread, signal: number): Inspection[] {
    const task = taskOf(this.system, id);
    const action = REQUEST_NAMES.all.find(({ number }) => number === signal)?.defaultAction ?? 'none';
    const bit = { name: bitName(signal), value: isAsserted(task, signal) ? 'set' : 'clear' };
    return [
      { name: 'action', value: action },
      ...(signal === Request.RESUME ? [] : [bit]),
      ...(signal === Request.KILL ? [] : [{ name: 'suspend count', value: String(task.suspendCount) }]),
    ];
  }

  waitingIn({ id }: Thread): string {
    const { wait, stack } = taskOf(this.system, id);
    if (!wait) return 'suspend_self';
    return `${stack[1].name} (for ${describeAwaited(this.system, wait.awaited)})`;
  }

  kernelFrames({ id }: Thread): string[] {
    const { stack } = taskOf(this.system, id);
    return stack.toReversed().flatMap(({ name }) => (CROSSINGS[name] ? [name, CROSSINGS[name]] : name));
  }

  /** `suspend_self` is the nearest thing to a handler. */
  handlerDepth({ id }: Thread): number {
    return taskOf(this.system, id).stack.filter(({ name }) => name === 'suspend_self').length;
  }

  /** No request runs user code, so the user stack has no signal frames. */
  signalFrame(): undefined {
    return undefined;
  }

  private stateOf({ state, wait, stack }: ZirconThread): string {
    const name = `THREAD_${state}`;
    if (state === 'RUNNING') return `${name} in ${stack.length > 0 ? 'kernel' : 'user'} mode`;
    if (!wait) return name;
    const until = wait.deadline < TIME_INFINITE ? `, until ${wait.deadline} ns` : '';
    const manner = wait.interruptible ? 'interruptible' : 'uninterruptible';
    return `${name}, ${manner}, for ${describeAwaited(this.system, wait.awaited)}${until}`;
  }

  private nextSafePoint({ state, stack }: ZirconThread): string {
    if (state === 'DEATH') return 'none';
    return stack.length > 0 ? `the return from ${stack[0].name}` : 'the return from its next system call or interrupt';
  }

  private frameRow({ name, received, guard, object }: KernelFrame): Inspection {
    const facts = [
      received !== undefined && `given ${statusName(received)}`,
      guard && object !== undefined && `holds the lock of ${objectName(this.system, object)}`,
    ];
    return { name, value: facts.filter(Boolean).join('; ') };
  }

  private describeHandle(handle: Handle): string {
    if (handle.kind === 'process') return 'process';
    if (handle.kind === 'port' || handle.kind === 'vcpu') return objectName(this.system, handle.target);
    const { name } = this.system.host.thread(handle.target);
    return handle.kind === 'thread' ? `thread ${name}` : `suspend token for ${name}`;
  }
}
