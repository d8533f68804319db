import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { Signal } from '../../../../core/kernels/common/posix-signals';
import { setOf } from '../../../../core/kernels/common/signal-set';
import { ERRNO, SA } from '../../../../core/kernels/ftl/abi';
import { MAX_QUEUED_SIGNALS } from '../../../../core/kernels/ftl/pending';
import { itemsOf } from '../../../../core/support/log';
import { bench, HANDLER, RESTORER, SCRATCH } from './support';

const { SIGUSR1, SIGUSR2, SIGSEGV, SIGCHLD, SIGKILL, SIGSTOP } = Signal;
const SIGRTMIN = 33;
const UNMAPPED = 8;

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  describe('handle_signal', () => {
    test('takes a lock only where its peek found something', () => {
      const { first, enter, advance, catchSignal, send } = bench(architecture);
      catchSignal(SIGUSR1, SA.NODEFER);
      enter(first, 'getpid');
      expect(advance(first).join(' ')).toBe('peek_mailbox take_thread_signal peek_process_set');
      send(SIGUSR1);
      expect(advance(first).join(' ')).toBe('peek_mailbox merge_mailbox take_thread_signal run_action');
      send(SIGUSR1, true);
      expect(advance(first).slice(2).join(' ')).toBe('peek_process_set take_process_signal run_action');
    });

    test('merges a signal that lands between the peek and the lock', () => {
      const { first, advance, catchSignal, send, signalsOf, variable } = bench(architecture);
      catchSignal(SIGUSR1);
      send(SIGUSR2);
      advance(first, 'merge_mailbox');
      send(SIGUSR1);
      advance(first);
      expect([signalsOf('handled'), variable('mailbox'), variable('thread_set')]).toEqual([
        [SIGUSR1],
        0n,
        setOf(SIGUSR2),
      ]);
    });

    test.each(['tick', 'time', 'call', 'end'])('finds a signal that missed the peek, at the next %s', (occasion) => {
      const { kernel, first, enter, advance, catchSignal, send, signalsOf } = bench(architecture);
      catchSignal(SIGUSR1);
      enter(first, 'getpid');
      advance(first, 'take_thread_signal');
      send(SIGUSR1);
      advance(first);
      expect([signalsOf('deferred'), signalsOf('handled')]).toEqual([[SIGUSR1], []]);
      if (occasion === 'tick') kernel.expire(kernel.timers()[0].name);
      else if (occasion === 'time') kernel.passTime(200_000n);
      else if (occasion === 'call') enter(first, 'getpid');
      else kernel.finishThread(first);
      advance(first);
      expect([signalsOf('handled'), kernel.timers()]).toEqual([[SIGUSR1], []]);
    });

    test('lets only one of two threads that saw a process signal take it', () => {
      const { first, second, advance, catchSignal, send, signalsOf } = bench(architecture);
      catchSignal(SIGUSR1);
      send(SIGUSR1, true);
      for (const thread of [first, second]) advance(thread, 'take_process_signal');
      expect(advance(second)).toEqual(['take_process_signal', 'run_action']);
      expect(advance(first)).toEqual(['take_process_signal']);
      expect(signalsOf('handled')).toEqual([SIGUSR1]);
    });

    test('leaves a process signal to a thread that does not block it', () => {
      const { kernel, first, second, catchSignal, setMask, call, enter, advance, signalsOf } = bench(architecture);
      catchSignal(SIGUSR1);
      setMask(-1n);
      call('kill', 100, SIGUSR1);
      expect([kernel.isPending(first, SIGUSR1), kernel.timers().map(({ name }) => name)]).toEqual([true, ['tick-2']]);
      enter(second, 'getpid');
      advance(second);
      expect([signalsOf('handled'), kernel.view.handlerDepth(second)]).toEqual([[SIGUSR1], 1]);
    });

    test('takes one signal a pass, even one that it ignores', () => {
      const { catchSignal, setMask, call, signalsOf } = bench(architecture);
      catchSignal(SIGUSR1, 0, 0n, 1n);
      catchSignal(SIGUSR2);
      setMask(-1n);
      for (const signal of [SIGUSR2, SIGUSR1]) call('tkill', 100, signal);
      setMask(0n);
      expect([signalsOf('dropped'), signalsOf('handled')]).toEqual([[SIGUSR1], []]);
      call('getpid');
      expect(signalsOf('handled')).toEqual([SIGUSR2]);
    });

    test.each([SIGCHLD, SIGKILL, SIGSTOP, SIGRTMIN])('aborts for signal %i, whose handler is 0', (signal) => {
      const { first, setMask, call } = bench(architecture);
      setMask(setOf(SIGKILL, SIGSTOP));
      call('tkill', 100, signal);
      expect(first.process.ending).toMatchObject({ kind: 'killed', signal });
    });

    test.each(['blocked', 'ignored'])('aborts for a fault whose signal is %s', (how) => {
      const { kernel, first, catchSignal, setMask } = bench(architecture);
      catchSignal(SIGSEGV, 0, 0n, how === 'ignored' ? 1n : HANDLER);
      if (how === 'blocked') setMask(setOf(SIGSEGV));
      kernel.trap(first, { kind: 'page-fault', address: 0n, access: 'read', mapped: false });
      expect(first.process.ending).toMatchObject({ signal: SIGSEGV, detail: expect.stringContaining(how) });
    });
  });

  describe('a context', () => {
    test('changes only what a call needs, and brings every register back', () => {
      const { machine, first, convention, space, advance, catchSignal, send, call, variable } = bench(architecture);
      catchSignal(SIGUSR1, 0, setOf(SIGUSR2, SIGKILL));
      const named = machine.instructionSet.registers.filter(
        ({ name, group }) => ['general', 'vector'].includes(group) && !/^r?(sp|pc|ip)$|flags/.test(name),
      );
      const fill = (seed) =>
        named.forEach((one, index) => one.write(first.registers, (seed << 100n) + seed * BigInt(index)));
      fill(3n);
      first.registers.set(convention.stackPointer, first.registers.get(convention.stackPointer) - 3n);
      const before = first.registers.clone();
      send(SIGUSR1);
      advance(first);

      const changed = named.filter((one) => one.read(first.registers) !== one.read(before)).map(({ name }) => name);
      expect(changed).toEqual(architecture === 'arm64' ? ['x0', 'x30'] : ['rdi']);
      const sp = first.registers.address(convention.stackPointer);
      const returnAddress =
        architecture === 'arm64' ? first.registers.get(convention.linkRegister) : space.readUint(sp, 8);
      expect([first.registers.pc, returnAddress]).toEqual([Number(HANDLER), RESTORER]);
      expect([variable('context') % 16n, variable('mask')]).toEqual([0n, setOf(SIGUSR1, SIGUSR2)]);
      fill(5n);
      call('rt_sigreturn');
      expect([first.registers.words, variable('context'), variable('mask')]).toEqual([before.words, 0n, 0n]);
    });

    test("spares the red zone, and nests 2,000 deep with no growth of the kernel's state", () => {
      const { kernel, first, convention, advance, catchSignal, send, call, constants, variable } = bench(architecture);
      catchSignal(SIGUSR1, SA.NODEFER);
      const sp = first.registers.address(convention.stackPointer);
      const deliver = () => (send(SIGUSR1), advance(first));
      const size = () => JSON.stringify(kernel.state, (_, value) => (typeof value === 'bigint' ? 0 : value)).length;
      deliver();
      expect(Number(variable('context')) + constants.FTL_CONTEXT_SIZE).toBeLessThanOrEqual(sp - convention.redZone);
      const sizeAtFirst = size();
      for (let depth = 1; depth < 2000; depth++) deliver();
      expect(size()).toBe(sizeAtFirst);
      for (let depth = 0; depth < 2000; depth++) call('rt_sigreturn');
      expect([first.registers.address(convention.stackPointer), call('rt_sigreturn')]).toEqual([sp, -1]);
    });

    test('stays on the chain when its handler is left by a long jump', () => {
      const { first, advance, catchSignal, send, call, signalsOf } = bench(architecture);
      for (const signal of [SIGUSR1, SIGUSR2]) catchSignal(signal);
      send(SIGUSR1);
      advance(first);
      const inOuterHandler = first.registers.clone();
      send(SIGUSR2);
      advance(first);
      first.registers.words.set(inOuterHandler.words);
      call('rt_sigreturn');
      expect(signalsOf('returned')).toEqual([SIGUSR2]);
    });

    test('is taken as the guest has left it, but cannot block SIGKILL or lead outside memory', () => {
      const { first, space, advance, catchSignal, send, call, constants, variable } = bench(architecture);
      catchSignal(SIGUSR1);
      send(SIGUSR1);
      advance(first);
      for (const [field, value] of Object.entries({ PC: 0x7000n, MASK: setOf(SIGKILL, SIGUSR2), PREVIOUS: 16n })) {
        space.writeUint(Number(variable('context')) + constants[`FTL_CONTEXT_${field}`], 8, value);
      }
      call('rt_sigreturn');
      expect([first.registers.pc, variable('mask')]).toEqual([0x7000, setOf(SIGUSR2)]);
      call('rt_sigreturn');
      expect(first.process.ending.detail).toBe('rt_sigreturn found that the context at 0x10 cannot be read');
    });
  });

  describe('system calls', () => {
    test.each([
      ['EINVAL', 'rt_sigaction', [0, 0, 0, 8]],
      ['EINVAL', 'rt_sigaction', [65, 0, 0, 8]],
      ['EINVAL', 'rt_sigaction', [SIGKILL, [1, 0, 0, 0], 0, 8]],
      ['EINVAL', 'rt_sigaction', [SIGUSR1, 0, 0, 16]],
      ['EFAULT', 'rt_sigaction', [SIGUSR1, UNMAPPED, 0, 8]],
      ['EINVAL', 'rt_sigprocmask', [3, [0], 0, 8]],
      ['EINVAL', 'rt_sigprocmask', [0, [0], 0, 4]],
      ['EFAULT', 'rt_sigprocmask', [0, 0, UNMAPPED, 8]],
      ['ENOMEM', 'sigaltstack', [[SCRATCH, 0, 2047], 0]],
      ['EINVAL', 'sigaltstack', [[SCRATCH, 4, 4096], 0]],
      ['ESRCH', 'kill', [7, SIGUSR1]],
      ['EINVAL', 'kill', [100, 65]],
      ['EINVAL', 'tkill', [0, SIGUSR1]],
      ['ESRCH', 'tkill', [102, SIGUSR1]],
      ['ESRCH', 'tgkill', [101, 101, SIGUSR1]],
      ['EBADF', 'write', [0, SCRATCH, 1]],
      ['EFAULT', 'write', [1, UNMAPPED, 1]],
    ])('%s from %s%j', (error, name, args) => {
      const { machine, call } = bench(architecture);
      expect([call(name, ...args), machine.warnings]).toEqual([-ERRNO[error], []]);
    });

    test('give back the old action, mask and stack, and keep a stack that is in use', () => {
      const { space, call, catchSignal, setMask } = bench(architecture);
      const old = SCRATCH + 0x1000;
      const longs = (count) => Array.from({ length: count }, (_, index) => Number(space.readUint(old + 8 * index, 8)));
      catchSignal(SIGUSR1, SA.ONSTACK, 2n);
      call('rt_sigaction', SIGUSR1, 0, old, 8);
      expect(longs(4)).toEqual([Number(HANDLER), SA.ONSTACK, Number(RESTORER), 2]);
      setMask(6n);
      call('rt_sigprocmask', 0, [1], 0, 8);
      call('rt_sigprocmask', 1, [2], 0, 8);
      call('rt_sigprocmask', 0, 0, old, 8);
      expect(longs(1)).toEqual([5]);
      call('sigaltstack', [SCRATCH + 0x2000, 0, 4096], old);
      expect(longs(3)).toEqual([0, 2, 0]);
      call('tgkill', 100, 100, SIGUSR1);
      call('sigaltstack', 0, old);
      expect([...longs(3), call('sigaltstack', [0, 2, 0], 0)]).toEqual([SCRATCH + 0x2000, 1, 4096, -ERRNO.EPERM]);
    });

    test.each(['tkill', 'kill'])('%s gives EAGAIN once the queue is full', (name) => {
      const { call, setMask } = bench(architecture);
      setMask(-1n);
      let count = 0;
      while (call(name, 100, SIGRTMIN + (count % 32)) === 0) count++;
      expect([count, call(name, 100, SIGRTMIN), call(name, 100, SIGUSR1)]).toEqual([
        MAX_QUEUED_SIGNALS,
        -ERRNO.EAGAIN,
        0,
      ]);
    });

    test('write prints, and the last exit ends the process', () => {
      const { machine, first, second, call, enter } = bench(architecture);
      expect([call('write', 1, [0x6968], 2), enter(second, 'gettid')]).toEqual([2, 101]);
      expect(Buffer.from(itemsOf(machine.output)[0].bytes).toString()).toBe('hi');
      call('exit', 1);
      expect([first.exited, first.process.ending]).toEqual([true, undefined]);
      enter(second, 'exit', 258);
      expect(first.process.ending).toEqual({ kind: 'exit', status: 2 });
    });

    test('what the model lacks is reported, so that the run cannot pass', () => {
      const { machine, kernel, first, call, catchSignal } = bench(architecture);
      expect(call(architecture === 'arm64' ? 222 : 9)).toBe(-ERRNO.ENOSYS);
      catchSignal(SIGUSR1, SA.SIGINFO);
      kernel.send({ signal: SIGUSR1, thread: first, toProcess: false, value: 7n });
      expect(machine.warnings).toEqual([
        'system call mmap',
        'rt_sigaction with SA_SIGINFO',
        'a signal that carries a value',
      ]);
    });
  });
});
