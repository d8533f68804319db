import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { CALL_NAMES, ERRNO, SIGCTL } from '../../../../core/kernels/redox/abi';
import { MAX_HELD_SIGNALS } from '../../../../core/kernels/redox/limits';
import { itemsOf } from '../../../../core/support/log';
import { clonePlain } from '../../../../core/support/plain-data';
import { startText } from '../linux/support';

const SCRATCH = 0x1000_0000;
const [ENTRY, REGION, PROCESS_REGION, READ_ONLY] = [0, 0x100, 0x800, 0x2000].map((offset) => SCRATCH + offset);
const [HANDLER, SIGUSR1, SIGRTMIN] = [0x1234, 10, 33];
const ALLOW_ALL = 0xfffb_feff_0000_0000n;

/** A machine whose kernel is called with no guest code. */
function boot(architecture) {
  const { machine } = startText(
    `arch ${architecture}\nkernel redox\nasm {\nmain: ret\n}\nthread a at main\nthread b at main`,
  );
  const { kernel, threads, instructionSet } = machine;
  const { systemCall } = instructionSet.convention;
  const { space } = threads[0].process;
  space.map(SCRATCH, 0x2000, 3);
  space.map(READ_ONLY, 0x1000, 1);

  const enter = (thread, number, values) => {
    systemCall.arguments.forEach((slot, index) => thread.registers.set(slot, BigInt(values[index] ?? 0)));
    thread.registers.set(systemCall.number, BigInt(number));
    kernel.trap(thread, { kind: 'system-call' });
  };
  const begin = (thread, name, ...values) => enter(thread, CALL_NAMES.indexOf(name) + 1, values);
  const resultOf = (thread) => {
    const result = Number(BigInt.asIntN(64, thread.registers.get(systemCall.result)));
    return Object.keys(ERRNO).find((name) => ERRNO[name] === -result) ?? result;
  };
  const call = (thread, name, ...values) => {
    begin(thread, name, ...values);
    while (kernel.view.kernelFrames(thread).length > 1) kernel.step(thread);
    return resultOf(thread);
  };
  const register = (region = REGION, processRegion = PROCESS_REGION, handler = HANDLER) => {
    [handler, 0, region, processRegion].forEach((word, index) => space.writeUint(ENTRY + 8 * index, 8, BigInt(word)));
    return call(threads[0], 'sighandler', ENTRY);
  };
  const field = (name, size = 8) => space.readUint(REGION + SIGCTL[name], size);
  const events = () => itemsOf(machine.events).map(({ name }) => name);
  return {
    machine,
    kernel,
    space,
    a: threads[0],
    b: threads[1],
    enter,
    begin,
    call,
    resultOf,
    register,
    field,
    events,
  };
}

describe.each(ARCHITECTURES)('%s', (architecture) => {
  test('a control region must be aligned, writable, and within one page', () => {
    const { register, call, a } = boot(architecture);
    const lastThatFits = SCRATCH + 0x1000 - SIGCTL.SIZE;
    expect([register(lastThatFits), register(lastThatFits + 16), register(REGION + 8)]).toEqual([
      0,
      'EINVAL',
      'EINVAL',
    ]);
    expect([register(REGION, SCRATCH + 0xff0), register(REGION, PROCESS_REGION + 8)]).toEqual(['EINVAL', 'EINVAL']);
    expect([register(READ_ONLY), register(0), call(a, 'sighandler', 0)]).toEqual(['EFAULT', 'EFAULT', 'EFAULT']);
  });

  test('a user_handler of zero leaves the kernel to take the default action', () => {
    const { register, call, a, b } = boot(architecture);
    expect([register(), register(0, 0, 0)]).toEqual([0, 0]);
    call(b, 'thread_kill', a.id, SIGUSR1);
    expect(a.process.ending).toMatchObject({ kind: 'killed', signal: SIGUSR1 });
  });

  test('sigqueue fills the ring, sets the bit, reads the allow set and wakes the thread, in separate steps', () => {
    const { register, begin, kernel, space, field, a, b } = boot(architecture);
    register();
    space.writeUint(REGION + 8, 8, 1n << 32n);
    begin(b, 'thread_sigqueue', a.id, SIGRTMIN, 7);
    const steps = [];
    while (kernel.activity(b) === 'kernel') {
      const [stage] = kernel.view.kernelFrames(b);
      kernel.step(b);
      steps.push([stage, field('QTAIL', 1), kernel.isPending(a, SIGRTMIN), kernel.activity(a)]);
    }
    expect(steps).toEqual([
      ['lock', 0n, false, 'user'],
      ['enqueue', 1n, false, 'user'],
      ['set_pending', 1n, true, 'user'],
      ['read_allowset', 1n, true, 'user'],
      ['wake', 1n, true, 'kernel'],
    ]);
    expect([field('Q'), space.readUint(REGION + SIGCTL.Q + 8, 8)]).toEqual([33n, 7n]);
  });

  test('senders take turns, and a signal from outside waits for the mutex too', () => {
    const { register, begin, kernel, a, b } = boot(architecture);
    register();
    begin(a, 'thread_kill', a.id, 1);
    begin(b, 'thread_kill', a.id, 2);
    kernel.step(b);
    kernel.send({ signal: 3, thread: a, toProcess: false });
    expect([kernel.activity(a), kernel.isPending(a, 3)]).toEqual(['blocked', false]);
    while (kernel.activity(b) === 'kernel') kernel.step(b);
    expect([kernel.activity(a), kernel.isPending(a, 2), kernel.isPending(a, 3)]).toEqual(['kernel', true, true]);
  });

  test('delivery saves five registers, sets the inhibit bit, and changes only the PC', () => {
    const { machine, register, call, kernel, space, field, a, b } = boot(architecture);
    register();
    space.writeUint(REGION, 8, ALLOW_ALL);
    const named = (name) => machine.instructionSet.registers.find((each) => each.name === name);
    const [first, second] = architecture === 'arm64' ? ['x0', 'x1'] : ['rax', 'rdx'];
    named(first).write(a.registers, 5n);
    named(second).write(a.registers, 6n);
    const before = a.registers.clone();
    call(b, 'thread_kill', a.id, SIGUSR1);
    kernel.step(a);
    const saved = ['OLD_IP', 'OLD_SP', 'OLD_REG_A', 'OLD_REG_B', 'OLD_FLAGS', 'LOCAL_CTL'].map((name) => field(name));
    const flags = architecture === 'arm64' ? 0n : 0x202n;
    expect(saved).toEqual([BigInt(before.pc), named('sp').read(before), 5n, 6n, flags, 1n]);
    before.pc = HANDLER;
    expect(a.registers.words).toEqual(before.words);
    expect(kernel.isPending(a, SIGUSR1)).toBe(true);
  });

  test('the inhibit bit stops the jump but not the waking, and the next system call tries again', () => {
    const { register, call, begin, resultOf, kernel, space, events, a, b } = boot(architecture);
    register();
    space.writeUint(REGION, 8, ALLOW_ALL);
    space.writeUint(REGION + SIGCTL.LOCAL_CTL, 8, 1n);
    begin(a, 'pause');
    expect(kernel.activity(a)).toBe('blocked');
    call(b, 'thread_kill', a.id, SIGUSR1);
    kernel.step(a);
    space.writeUint(REGION + SIGCTL.LOCAL_CTL, 8, 0n);
    expect([resultOf(a), kernel.activity(a)]).toEqual(['EINTR', 'user']);
    call(a, 'getpid');
    kernel.step(a);
    expect(events()).toEqual(['arrived', 'interrupted', 'deferred', 'delivered']);
  });

  test('each bad argument has its error', () => {
    const { call, a } = boot(architecture);
    const cases = [
      ['ESRCH', 'kill', 9, SIGUSR1],
      ['ESRCH', 'thread_sigqueue', 0, SIGUSR1],
      ['EINVAL', 'kill', 1, 65],
      [0, 'kill', 1, 0],
      ['EINVAL', 'terminate', 0],
      ['ECHILD', 'waitpid', 1],
      ['EINVAL', 'waitpid', 1, 1],
      ['EAGAIN', 'futex_wait', SCRATCH, 1],
      ['EINVAL', 'futex_wait', SCRATCH + 1],
      ['EFAULT', 'futex_wait', 0],
      ['E2BIG', 'exec', HANDLER, SCRATCH, 4096],
      ['EFAULT', 'exec', HANDLER, 0, 8],
      ['ENOSYS', 'no such call'],
    ];
    expect(cases.map(([, name, ...values]) => call(a, name, ...values))).toEqual(cases.map(([result]) => result));
  });

  test('the signals held for a thread that never registers are limited, and the run says so', () => {
    const { machine, call, a } = boot(architecture);
    const tid = call(a, 'spawn', HANDLER);
    const results = Array.from({ length: MAX_HELD_SIGNALS + 1 }, () => call(a, 'thread_kill', tid, SIGRTMIN));
    expect([results.lastIndexOf(0), results.at(-1)]).toEqual([MAX_HELD_SIGNALS - 1, 'EAGAIN']);
    expect(machine.warnings).toEqual([expect.stringMatching(/the limit/)]);
  });

  test('wild calls, signals and control regions, in any order, never trouble the host', () => {
    const value = fc.oneof(
      { weight: 5, arbitrary: fc.constantFrom(0, 1, 1, 2, 2, 3, 9, 10, 18, 19, 20, 33, 64, ENTRY, REGION).map(BigInt) },
      fc.constantFrom(2n ** 48n - 4n, 2n ** 63n, 2n ** 64n - 1n, BigInt(READ_ONLY + 0xffc)),
      fc.bigInt(0n, 2n ** 64n - 1n),
    );
    const action = fc.record({
      kind: fc.constantFrom('call', 'call', 'call', 'step', 'step', 'send', 'scribble', 'fault'),
      who: fc.nat(7),
      number: fc.nat(CALL_NAMES.length + 1),
      values: fc.array(value, { minLength: 4, maxLength: 4 }),
    });
    const open = (rows) => rows.forEach(({ children }) => open(children?.() ?? []));
    const { machine, kernel, enter, register } = boot(architecture);
    register();
    const start = machine.snapshot();
    const startState = clonePlain(kernel.state);
    const property = fc.property(fc.array(action, { minLength: 30, maxLength: 60 }), (actions) => {
      machine.restore(start);
      // The machine does not know that the kernel has been called behind its back.
      kernel.state = clonePlain(startState);
      for (const { kind, who, number, values } of actions) {
        const live = machine.threads.filter(({ exited }) => !exited);
        if (machine.threads[0].process.ending) break;
        const thread = live[who % live.length];
        const signal = 1 + Number(values[0] % 64n);
        const activity = kernel.activity(thread);
        if (kind === 'send')
          kernel.send({ signal, thread, toProcess: who > 3, value: number % 2 ? values[1] : undefined });
        else if (kind === 'scribble')
          thread.process.space.poke(
            REGION + (who > 3 ? 576 : 8 * number),
            Buffer.from(new BigUint64Array(values).buffer),
          );
        else if (activity === 'kernel') kernel.step(thread);
        else if (activity === 'user' && kind === 'call') enter(thread, number, values);
        else if (activity === 'user' && kind === 'fault' && thread.process.id > 1)
          kernel.trap(thread, { kind: 'undefined' });
        if (kind === 'step')
          open([...kernel.view.signals(thread), ...kernel.view.kernel(thread), ...kernel.view.signal(thread, signal)]);
      }
      const { sender, contexts, backlog } = kernel.state;
      expect(sender === undefined ? backlog.length === 0 : contexts.some(({ id }) => id === sender)).toBe(true);
    });
    fc.assert(property, { seed: 19, numRuns: 400 });
  });
});
