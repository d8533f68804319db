import { ADDRESS_LIMIT, MemoryFault, PAGE_SIZE, Protection } from '../../memory/address-space';
import { type Address, toAddress } from '../../support/architecture';
import { LAST_SIGNAL } from '../common/posix-signals';
import { membersOf } from '../common/signal-set';
import type { Thread } from '../kernel-host';
import {
  CALL_NAMES,
  type CallName,
  ERRNO,
  FIRST_REAL_TIME,
  PROCCTL,
  RedoxRefusal,
  REGION_ALIGNMENT,
  SIGCTL,
  SIGENTRY,
  WUNTRACED,
} from './abi';
import { ControlRegions } from './control-regions';
import { MAX_AUXILIARY_BYTES, MAX_THREADS } from './limits';
import { addContext, collect, endContext, endProcess, finishCall } from './processes';
import { startSending } from './sending';
import {
  type Context,
  contextOf,
  contextsIn,
  type Message,
  processOf,
  type RedoxSystem,
  type RedoxWait,
} from './state';

interface Call {
  readonly system: RedoxSystem;
  readonly context: Context;
  readonly thread: Thread;
}

/** Gives no result if the call goes on, blocks or never returns. */
type Handler = (call: Call, ...values: bigint[]) => number | undefined;

const HANDLERS: Record<CallName, Handler> = {
  sighandler,
  kill: (call, pid, signal) => send(call, toProcess(call, pid), signal),
  sigqueue: (call, pid, signal, value) => send(call, toProcess(call, pid), signal, value),
  thread_kill: (call, tid, signal) => send(call, toThread(call, tid), signal),
  thread_sigqueue: (call, tid, signal, value) => send(call, toThread(call, tid), signal, value),
  pause: (call) => block(call, { call: 'pause' }),
  getpid: ({ context }) => context.process,
  gettid: ({ context }) => context.id,
  yield: ({ system }) => {
    system.host.yield();
    return 0;
  },
  futex_wait: futexWait,
  futex_wake: futexWake,
  spawn,
  fork,
  exec,
  waitpid,
  exit: ({ system, context }, status) => {
    endProcess(system, context.process, { kind: 'exit', status: Number(status & 0xffn) });
    return undefined;
  },
  terminate: ({ system, context }, signal) => {
    const detail = 'that is its default action';
    endProcess(system, context.process, { kind: 'killed', signal: signalIn(signal, 1), detail });
    return undefined;
  },
};

export function systemCall(system: RedoxSystem, context: Context, thread: Thread): void {
  const convention = system.host.instructionSet.convention.systemCall;
  const number = thread.registers.get(convention.number);
  const values = convention.arguments.map((slot) => thread.registers.get(slot));
  let result: number | undefined;
  try {
    if (number < 1n || number > CALL_NAMES.length) {
      system.host.unsupported(`system call ${number}`);
      throw new RedoxRefusal('ENOSYS');
    }
    result = HANDLERS[CALL_NAMES[Number(number) - 1]]({ system, context, thread }, ...values);
  } catch (error) {
    if (!(error instanceof RedoxRefusal || error instanceof MemoryFault)) throw error;
    result = -ERRNO[error instanceof RedoxRefusal ? error.code : 'EFAULT'];
  }
  if (result !== undefined) finishCall(system, context, result);
}

function addressIn(value: bigint): Address {
  const address = toAddress(value);
  if (address >= ADDRESS_LIMIT) throw new RedoxRefusal('EFAULT');
  return address;
}

function signalIn(value: bigint, lowest: number): number {
  if (value < lowest || value > LAST_SIGNAL) throw new RedoxRefusal('EINVAL');
  return Number(value);
}

/** Stands for a write of a `SigEntry` to the proc scheme's `sighandler` file. */
function sighandler({ system, context, thread }: Call, pointer: bigint): number {
  const { space } = thread.process;
  const field = (offset: number): Address => addressIn(space.readUint(addressIn(pointer) + offset, 8));
  const region = (offset: number, size: number): Address => {
    const address = field(offset);
    if (address % REGION_ALIGNMENT !== 0 || (address % PAGE_SIZE) + size > PAGE_SIZE) throw new RedoxRefusal('EINVAL');
    if (!((space.mappingAt(address)?.protection ?? 0) & Protection.Write)) throw new RedoxRefusal('EFAULT');
    return address;
  };
  const userHandler = field(SIGENTRY.USER_HANDLER);
  context.entry =
    userHandler === 0
      ? undefined
      : Object.freeze({
          userHandler,
          exceptionHandler: field(SIGENTRY.EXCP_HANDLER),
          threadRegion: region(SIGENTRY.THREAD_CTL, SIGCTL.SIZE),
          processRegion: region(SIGENTRY.PROC_CTL, PROCCTL.SIZE),
        });
  system.state.backlog.unshift(...(context.held ?? []));
  context.held = undefined;
  // The process's set may already hold a signal that no other thread allows.
  context.incoming = ControlRegions.of(system, context)?.deliverable() ?? 0n;
  return 0;
}

type Target = Pick<Message, 'process' | 'thread'>;

function toProcess({ system }: Call, pid: bigint): Target {
  if (contextsIn(system, Number(pid)).length === 0) throw new RedoxRefusal('ESRCH');
  return { process: Number(pid) };
}

function toThread({ system }: Call, tid: bigint): Target {
  const target = contextOf(system, Number(tid));
  if (!target) throw new RedoxRefusal('ESRCH');
  return { process: target.process, thread: target.id };
}

function send({ context }: Call, target: Target, number: bigint, value?: bigint): number | undefined {
  const signal = signalIn(number, 0);
  if (signal === 0) return 0;
  context.sending = startSending({ ...target, signal, value: value && BigInt.asIntN(64, value) });
  return undefined;
}

/** The inhibit bit has no say in this: a deliverable signal keeps a thread awake. */
function block({ system, context, thread }: Call, wait: RedoxWait): undefined {
  const regions = ControlRegions.of(system, context);
  const deliverable = regions?.deliverable() ?? 0n;
  if (deliverable) {
    const [signal] = membersOf(deliverable);
    // Its sender may not have come to the waking yet, and the handler must run before the caller sees EINTR.
    if (!regions?.isInhibited()) context.incoming |= deliverable;
    system.host.record('interrupted', thread, signal, `${wait.call} fails with EINTR, without blocking`);
    throw new RedoxRefusal('EINTR');
  }
  context.wait = wait;
}

function futexWait(call: Call, pointer: bigint, expected: bigint): undefined {
  const address = addressIn(pointer);
  if (address % 4 !== 0) throw new RedoxRefusal('EINVAL');
  if (call.thread.process.space.readUint(address, 4) !== BigInt.asUintN(32, expected)) throw new RedoxRefusal('EAGAIN');
  return block(call, { call: 'futex_wait', address });
}

function futexWake({ system, context }: Call, pointer: bigint): number {
  const address = addressIn(pointer);
  const waiters = contextsIn(system, context.process).filter(
    ({ wait }) => wait?.call === 'futex_wait' && wait.address === address,
  );
  for (const waiter of waiters) finishCall(system, waiter, 0);
  return waiters.length;
}

function waitpid(call: Call, pid: bigint, options: bigint): number | undefined {
  const { system, context } = call;
  if (options & ~BigInt(WUNTRACED)) throw new RedoxRefusal('EINVAL');
  const child = system.state.processes.find(({ id, parent }) => id === Number(pid) && parent === context.process);
  if (!child) throw new RedoxRefusal('ECHILD');
  const wait = { call: 'waitpid', child: child.id, untraced: options !== 0n } as const;
  return collect(system, wait) ?? block(call, wait);
}

function checkRoomForThread({ host }: RedoxSystem): void {
  if (host.threads.length < MAX_THREADS) return;
  host.unsupported(`more than ${MAX_THREADS} threads in one run, the limit`);
  throw new RedoxRefusal('EAGAIN');
}

/** Calls `entry` in a new thread, with the three arguments that follow it. */
function spawn({ system, thread }: Call, entry: bigint, ...values: bigint[]): number {
  const { host } = system;
  checkRoomForThread(system);
  const registers = host.prepareThread(thread.process, host.threads.length + 1, addressIn(entry));
  host.instructionSet.convention.arguments.slice(0, 3).forEach((slot, index) => registers.set(slot, values[index]));
  const context = addContext(system, host.createThread(thread.process, registers));
  context.held = [];
  return context.id;
}

/** The child's regions are a copy of its parent's, and it registers them again when it has emptied them. */
function fork({ system, context, thread }: Call): number {
  const { host } = system;
  checkRoomForThread(system);
  const child = addContext(system, host.createThread(host.createProcess(thread.process), thread.registers.clone()));
  processOf(system, child.process).parent = context.process;
  child.held = context.entry || context.held ? [] : undefined;
  finishCall(system, child, 0);
  return child.process;
}

/** Loads the scenario's code afresh, and calls `entry` with a copy of the auxiliary vector. */
function exec({ system, context, thread }: Call, entry: bigint, vector: bigint, length: bigint): undefined {
  const { host } = system;
  const { stackPointer, arguments: argumentSlots } = host.instructionSet.convention;
  if (length > MAX_AUXILIARY_BYTES) throw new RedoxRefusal('E2BIG');
  const start = addressIn(entry);
  const bytes = length ? thread.process.space.read(addressIn(vector), Number(length)) : new Uint8Array();

  for (const other of contextsIn(system, context.process)) if (other !== context) endContext(system, other);
  if (context.entry) context.held = pendingMessages(system, context);
  context.entry = undefined;
  host.reloadScenario(thread.process);
  thread.registers.words.set(host.prepareThread(thread.process, thread.id, start).words);

  const { space } = thread.process;
  const copy = space.findFree(PAGE_SIZE, thread.registers.address(stackPointer))!;
  space.map(copy, PAGE_SIZE, Protection.Read | Protection.Write, { name: '[auxv]' });
  space.write(copy, bytes);
  thread.registers.set(argumentSlots[0], BigInt(copy));
}

/** Pending signals outlive an exec, though the memory that holds them does not. */
function pendingMessages(system: RedoxSystem, context: Context): Message[] {
  const regions = ControlRegions.of(system, context);
  if (!regions) return [];
  const { process, id: thread } = context;
  const standard = membersOf(regions.sets().pending).filter((signal) => signal < FIRST_REAL_TIME);
  const queued = regions.ring().filter(({ signal }) => signal >= FIRST_REAL_TIME && signal <= LAST_SIGNAL);
  return [
    ...membersOf(regions.processSet('PENDING')).map((signal) => ({ signal, process })),
    ...standard.map((signal) => ({ signal, process, thread })),
    ...queued.map(({ signal, value }) => ({ signal, process, thread, value })),
  ];
}
