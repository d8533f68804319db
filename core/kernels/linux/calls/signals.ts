import { type Address, hex } from '../../../support/architecture';
import { isCatchable, LAST_SIGNAL } from '../../common/posix-signals';
import { allFlags, SA, SIG } from '../abi/constants';
import { fail } from '../abi/errno';
import { STACK_T_SIZE } from '../abi/frame-format';
import { encodeInfo } from '../abi/signal-info';
import { Struct } from '../abi/struct';
import { changeSharedSignals } from '../effects';
import { actionOf, dispositionOf, setAction, UNBLOCKABLE } from '../signals/actions';
import { reportAlternateStack, setAlternateStack } from '../signals/alternate-stack';
import { raiseBadFrame } from '../signals/deliver';
import { leaveHandler } from '../signals/handlers';
import { allPending, dequeue, discard, handOver, setMask } from '../signals/pending';
import { stackPointerOf } from '../system';
import { decodeTime } from '../time/clocks';
import { resumeTimers } from '../time/timers';
import { type Call, int, pointer, requireSetSize, type Result, size, type SystemCalls, takes } from './call';

function sigaction(call: Call, signal: number, next: Address, previous: Address, setSize: number): Result {
  const { system, process } = call;
  requireSetSize(setSize);
  const wanted = next ? call.read(next, 32) : undefined;
  if (signal < 1 || signal > LAST_SIGNAL || (wanted && !isCatchable(signal))) fail('EINVAL');
  const { handler, flags, restorer, mask } = actionOf(process, signal);
  if (wanted) {
    changeSharedSignals(system);
    setAction(process, signal, {
      handler: wanted.unsignedLong(0),
      // Unknown flags are cleared, which is how programs probe for new ones.
      flags: (wanted.int(8) & allFlags(SA)) >>> 0,
      restorer: wanted.unsignedLong(16),
      mask: wanted.unsignedLong(24) & ~UNBLOCKABLE,
    });
    if (dispositionOf(process, signal) === 'ignore') {
      discard(system, process, (info) => info.signal === signal, 'it is now ignored');
    } else if (handler === SIG.IGN) {
      resumeTimers(system, process, signal);
    }
  }
  if (previous) call.write(previous, Struct.ofLongs([handler, flags, restorer, mask]));
  return 0;
}

function sigprocmask(call: Call, how: number, next: Address, previous: Address, setSize: number): Result {
  const { system, task } = call;
  requireSetSize(setSize);
  const { mask } = task;
  if (next) {
    const set = call.readSet(next, setSize);
    if (how === SIG.BLOCK) setMask(system, task, mask | set);
    else if (how === SIG.UNBLOCK) setMask(system, task, mask & ~set);
    else if (how === SIG.SETMASK) setMask(system, task, set);
    else fail('EINVAL');
  }
  if (previous) call.space.writeUint(previous, 8, mask);
  return 0;
}

function sigpending(call: Call, address: Address, setSize: number): Result {
  if (setSize > 8) fail('EINVAL');
  const { bytes } = Struct.ofLongs([allPending(call.system, call.task) & call.task.mask]);
  call.write(address, { bytes: bytes.subarray(0, setSize) });
  return 0;
}

function sigaltstack(call: Call, next: Address, previous: Address): Result {
  const { system, task } = call;
  const stackPointer = stackPointerOf(system, task);
  const before = reportAlternateStack(task, stackPointer);
  const error = next && setAlternateStack(system.port, task, call.read(next, STACK_T_SIZE), stackPointer);
  if (error) fail(error);
  if (previous) call.write(previous, before);
  return 0;
}

function sigsuspend(call: Call, mask: Address, setSize: number): Result {
  requireSetSize(setSize);
  if (!mask) fail('EFAULT');
  call.swapMask(mask, setSize);
  return pause(call);
}

function pause(call: Call): Result {
  return call.sleep({ kind: 'nothing' }, 'unless-handled');
}

function sigtimedwait(call: Call, wanted: Address, infoAddress: Address, limit: Address, setSize: number): Result {
  const { system, task, woken } = call;
  const set = woken?.wait.kind === 'signals' ? woken.wait.set : call.readSet(wanted, setSize) & ~UNBLOCKABLE;
  const timeout = call.timeout(() => (limit ? decodeTime(call.read(limit, 16)) : undefined));
  // The mask closes again on those that it was opened to.
  if (woken) handOver(system, task, set & task.mask);
  const info = dequeue(system, task, set);
  if (!info) return timeout === 0n ? fail('EAGAIN') : call.sleep({ kind: 'signals', set }, 'never', timeout);
  if (infoAddress) call.write(infoAddress, encodeInfo(info));
  return info.signal;
}

function sigreturn({ system, task }: Call): Result {
  if (leaveHandler(system, task)) return undefined;
  raiseBadFrame(system, task, `rt_sigreturn found no valid signal frame at ${hex(stackPointerOf(system, task))}`);
  return task.exited ? undefined : 0;
}

export const SIGNAL_CALLS: SystemCalls = {
  rt_sigaction: takes([int, pointer, pointer, size], sigaction),
  rt_sigprocmask: takes([int, pointer, pointer, size], sigprocmask),
  rt_sigpending: takes([pointer, size], sigpending),
  rt_sigsuspend: takes([pointer, size], sigsuspend),
  rt_sigtimedwait: takes([pointer, pointer, pointer, size], sigtimedwait),
  rt_sigreturn: takes([], sigreturn),
  sigaltstack: takes([pointer, pointer], sigaltstack),
  pause: takes([], pause),
  // Reached only when there is nothing to go on with.
  restart_syscall: takes([], () => fail('EINTR')),
};
