import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { StartupHandle, TIME_INFINITE } from '../../../../core/kernels/zircon/abi';
import { MAX_HANDLES, MAX_PACKETS_A_PORT } from '../../../../core/kernels/zircon/limits';
import { A, B, C, Driver, SCRATCH } from './driver';

const { PROCESS, PORT, VCPU } = StartupHandle;
const handleOf = (id) => StartupHandle.THREAD + id - 1;
const OUT = SCRATCH + 0x800;
const RETRY = 'ZX_ERR_INTERNAL_INTR_RETRY';

const waitOnPort = (driver, id) => driver.call(id, 'port_wait', PORT, TIME_INFINITE, OUT);

function takeToken(driver, id, target) {
  expect(driver.call(id, 'task_suspend', handleOf(target), OUT)).toBe('ZX_OK');
  return driver.space.readUint(OUT, 4);
}

/** A holds the port's lock, and B waits for it. */
function contended() {
  const driver = new Driver();
  driver.enter(A, 'port_queue', PORT, SCRATCH);
  driver.run(A, () => driver.show(A, 'locks_held') === '1');
  expect(driver.call(B, 'port_queue', PORT, SCRATCH)).toBe('THREAD_BLOCKED');
  return driver;
}

describe('requests', () => {
  test('the two internal statuses have their numbers', () => {
    expect([RETRY, 'ZX_ERR_INTERNAL_INTR_KILLED'].map((name) => new Driver().value(name))).toEqual([-6n, -502n]);
  });

  test('suspends are counted, and only the first and the last act', () => {
    const driver = new Driver();
    const tokens = [takeToken(driver, A, B), takeToken(driver, C, B)];
    driver.send(B, 'SUSPEND');
    expect(driver.run(B)).toBe('THREAD_SUSPENDED');
    driver.send(B, 'RESUME');
    driver.send(B, 'RESUME');
    driver.call(A, 'handle_close', tokens[0]);
    expect([driver.run(B), driver.show(B, 'suspend_count')]).toEqual(['THREAD_SUSPENDED', '1']);
    driver.call(A, 'handle_close', tokens[1]);
    driver.run(B);
    expect(driver.frames(B)).toEqual([]);
    expect(driver.events.filter((event) => !event.startsWith('arrived'))).toEqual([
      ...['merged SUSPEND', 'merged SUSPEND', 'delivered SUSPEND', 'handled SUSPEND'],
      ...['dropped RESUME', 'returned SUSPEND'],
    ]);
  });

  test.each(['interrupt_handler', 'suspend_self'])('a resume that lands in %s cancels the suspend', (place) => {
    const driver = new Driver();
    driver.send(A, 'SUSPEND');
    driver.runTo(A, place);
    driver.send(A, 'RESUME');
    driver.run(A);
    expect(driver.frames(A)).toEqual([]);
    expect(driver.events).toContain('dropped SUSPEND');
    expect(driver.events).not.toContain('handled SUSPEND');
  });

  test('the safe point loops: a suspend that follows a resume is met before user mode', () => {
    const driver = new Driver();
    waitOnPort(driver, A);
    driver.send(A, 'SUSPEND');
    driver.run(A);
    driver.send(A, 'RESUME');
    driver.send(A, 'SUSPEND');
    expect(driver.run(A)).toBe('THREAD_SUSPENDED');
    driver.send(A, 'RESUME');
    expect(driver.run(A)).toBe(RETRY);
  });

  test('a packet that comes during a suspend wakes nobody, and is there for the repeated call', () => {
    const driver = new Driver();
    waitOnPort(driver, A);
    driver.send(A, 'SUSPEND');
    driver.run(A);
    driver.call(B, 'port_queue', PORT, SCRATCH);
    expect(driver.run(A)).toBe('THREAD_SUSPENDED');
    driver.send(A, 'RESUME');
    expect([driver.run(A), waitOnPort(driver, A)]).toEqual([RETRY, 'ZX_OK']);
  });

  test('kill beats suspend, before blocking and at the safe point', () => {
    const driver = new Driver();
    driver.enter(A, 'port_wait', PORT, TIME_INFINITE, OUT);
    driver.send(A, 'SUSPEND');
    driver.send(A, 'KILL');
    expect([driver.run(A), driver.result(A)]).toEqual(['THREAD_DEATH', -502n]);
    expect(driver.events).not.toContain('delivered SUSPEND');
  });

  test('kill is checked again just before suspending, and after waking', () => {
    const driver = new Driver();
    driver.send(A, 'SUSPEND', true);
    driver.runTo(A, 'suspend_self');
    driver.send(A, 'KILL');
    expect(driver.run(A)).toBe('THREAD_DEATH');
    expect(driver.events).not.toContain('handled SUSPEND');

    expect(driver.run(B)).toBe('THREAD_SUSPENDED');
    driver.send(B, 'RESUME');
    driver.send(B, 'KILL');
    expect(driver.run(B)).toBe('THREAD_DEATH');
    expect(driver.events).not.toContain('returned SUSPEND');
  });

  test.each([
    ['SUSPEND', 'THREAD_SUSPENDED'],
    ['KILL', 'THREAD_DEATH'],
  ])('%s leaves an uninterruptible wait alone, and is met after it', (request, state) => {
    const driver = contended();
    driver.send(B, request);
    expect(driver.run(B)).toBe('THREAD_BLOCKED');
    driver.run(A);
    expect([driver.run(B), driver.result(B), driver.show(B, 'locks_held')]).toEqual([state, 0n, '0']);
    expect(driver.events).not.toContain(`interrupted ${request}`);
  });

  test('an uninterruptible wait begins even with a bit set', () => {
    const driver = contended();
    driver.enter(C, 'port_queue', PORT, SCRATCH);
    driver.send(C, 'KILL');
    expect(driver.run(C)).toBe('THREAD_BLOCKED');
  });

  test('a sleep is cut short, and keeps its deadline when it is repeated', () => {
    const driver = new Driver();
    expect(driver.call(A, 'nanosleep', 1000)).toBe('THREAD_SLEEPING');
    driver.kernel.passTime(400n);
    driver.send(A, 'SUSPEND');
    expect([driver.run(A), driver.kernel.timers()]).toEqual(['THREAD_SUSPENDED', []]);
    driver.send(A, 'RESUME');
    expect(driver.run(A)).toBe(RETRY);
    driver.call(A, 'nanosleep', 1000);
    const [{ name, remaining }] = driver.kernel.timers();
    driver.kernel.expire(name);
    expect([remaining, driver.run(A)]).toEqual([600n, 'ZX_OK']);
    driver.call(A, 'clock_get_monotonic');
    expect(driver.result(A)).toBe(1000n);
  });

  test('a fault in kernel mode is no safe point', () => {
    const driver = new Driver();
    driver.enter(A, 'port_queue', PORT, 0);
    driver.send(A, 'SUSPEND');
    driver.runTo(A, 'exception_handler');
    expect(driver.frames(A).slice(0, 3)).toEqual(['exception_handler', '---- exception ----', 'sys_port_queue']);
    driver.run(A);
    expect(driver.frames(A)).toEqual(['suspend_self', 'syscall_dispatch', '---- syscall ----']);
    expect(driver.result(A)).toBe(driver.value('ZX_ERR_INVALID_ARGS'));
  });

  test('a fault in user mode kills the process, and the thread dies at that safe point', () => {
    const driver = new Driver();
    driver.kernel.trap(driver.thread(A), { kind: 'undefined' });
    driver.runTo(A, 'Thread::Current::Exit');
    expect(driver.frames(A)).toEqual(['Thread::Current::Exit', 'exception_handler', '---- exception ----']);
    for (const id of [A, B, C]) driver.run(id);
    // `expect killed KILL` must not pass over a crash.
    expect(driver.machine.scenario.signalNames.name(driver.ending.signal)).toBe('an exception');
  });

  test('a process ends only when its last thread has unwound', () => {
    const driver = contended();
    expect(driver.call(C, 'process_exit', 3)).toBe('THREAD_DEATH');
    expect([driver.run(A), driver.ending]).toEqual(['THREAD_DEATH', undefined]);
    expect([driver.run(B), driver.ending]).toEqual(['THREAD_DEATH', { kind: 'exit', status: 3 }]);
  });

  test('a guest runs on without the IPI, until a kick', () => {
    const driver = new Driver('arm64', 'no-ipi');
    driver.call(A, 'vcpu_enter', VCPU);
    expect(driver.call(B, 'vcpu_enter', VCPU)).toBe('ZX_ERR_BAD_STATE');
    driver.call(B, 'vcpu_kick', VCPU);
    expect(driver.run(A)).toBe('ZX_ERR_CANCELED');
    driver.call(A, 'vcpu_enter', VCPU);
    driver.send(A, 'KILL');
    expect([driver.run(A), driver.frames(A)[0]]).toEqual(['THREAD_RUNNING', 'guest']);
  });
});

describe('system calls', () => {
  test.each([
    ['ZX_ERR_BAD_SYSCALL', 999],
    ['ZX_ERR_BAD_SYSCALL', -1],
    ['ZX_ERR_NOT_SUPPORTED', 'task_kill', handleOf(B)],
    ['ZX_ERR_WRONG_TYPE', 'task_kill', PORT],
    ['ZX_ERR_BAD_HANDLE', 'task_kill', 0],
    ['ZX_ERR_NOT_SUPPORTED', 'task_suspend', handleOf(A), OUT],
    ['ZX_ERR_NOT_SUPPORTED', 'task_suspend', PROCESS, OUT],
    ['ZX_ERR_WRONG_TYPE', 'task_suspend', VCPU, OUT],
    ['ZX_ERR_INVALID_ARGS', 'task_suspend', handleOf(B), 0],
    ['ZX_ERR_INVALID_ARGS', 'port_create', 1, OUT],
    ['ZX_ERR_TIMED_OUT', 'port_wait', PORT, 0, OUT],
    ['ZX_ERR_BAD_HANDLE', 'port_wait', -1, 0, OUT],
    ['ZX_ERR_TIMED_OUT', 'object_wait_one', handleOf(B), 'ZX_THREAD_SUSPENDED', 0],
    ['ZX_ERR_BAD_STATE', 'thread_read_state', handleOf(B), 0, OUT, 'ZX_REGS_SIZE'],
    ['ZX_ERR_INVALID_ARGS', 'thread_write_state', handleOf(B), 0, OUT, 8],
    ['ZX_ERR_BAD_HANDLE', 'handle_close', 99],
    ['ZX_OK', 'handle_close', 'ZX_HANDLE_INVALID'],
  ])('%s from %s(%s), which changes nothing', (status, call, ...args) => {
    const driver = new Driver();
    const before = structuredClone(driver.kernel.state);
    expect(driver.call(A, call, ...args)).toBe(status);
    expect(driver.kernel.state).toEqual(before);
  });

  test('a dying thread cannot be suspended', () => {
    const driver = new Driver();
    driver.send(B, 'KILL');
    expect(driver.call(A, 'task_suspend', handleOf(B), OUT)).toBe('ZX_ERR_BAD_STATE');
  });

  test('packets come out in order, and each wakes the oldest waiter', () => {
    const driver = new Driver();
    for (const id of [C, B]) waitOnPort(driver, id);
    const keys = [C, B].map((id) => {
      driver.space.writeUint(SCRATCH, 8, BigInt(10 * id));
      driver.call(A, 'port_queue', PORT, SCRATCH);
      expect(driver.show(id, 'thread_state')).toBe('THREAD_RUNNING');
      return BigInt(10 * id);
    });
    expect([B, C].map((id) => driver.run(id) === 'ZX_OK' && driver.space.readUint(OUT, 8))).toEqual(keys);
  });

  test('a waiter whose packet was taken waits again', () => {
    const driver = new Driver();
    waitOnPort(driver, B);
    driver.call(A, 'port_queue', PORT, SCRATCH);
    expect([waitOnPort(driver, C), driver.run(B)]).toEqual(['ZX_OK', 'THREAD_BLOCKED']);
  });

  test('a wait on a thread reports the signal that ended it, and is cancelled with its handle', () => {
    const driver = new Driver();
    driver.call(A, 'object_wait_one', handleOf(B), 'ZX_THREAD_SUSPENDED', TIME_INFINITE, OUT);
    driver.send(B, 'SUSPEND');
    expect(driver.run(A)).toBe('THREAD_BLOCKED');
    driver.run(B);
    driver.send(B, 'RESUME');
    expect([driver.run(A), driver.space.readUint(OUT, 4)]).toEqual(['ZX_OK', 1n << 5n]);

    driver.call(A, 'object_wait_one', handleOf(B), 'ZX_THREAD_TERMINATED', TIME_INFINITE);
    driver.call(C, 'handle_close', handleOf(B));
    expect(driver.run(A)).toBe('ZX_ERR_CANCELED');
  });

  test.each([
    ['arm64', 280n],
    ['x86-64', 160n],
  ])('the general registers of %s take %i bytes, and survive a round trip', (architecture, size) => {
    const driver = new Driver(architecture);
    takeToken(driver, A, B);
    driver.run(B);
    const before = driver.thread(B).registers.clone();
    for (const call of ['thread_read_state', 'thread_write_state']) {
      expect(driver.call(A, call, handleOf(B), 0, SCRATCH, size)).toBe('ZX_OK');
    }
    expect(driver.thread(B).registers.words).toEqual(before.words);
    expect(driver.space.readUint(SCRATCH + Number(driver.value('ZX_REGS_PC')), 8)).toBe(BigInt(before.pc));
  });

  test.each(ARCHITECTURES)('any bits can be written to the registers of %s', (architecture) => {
    const driver = new Driver(architecture);
    takeToken(driver, A, B);
    driver.run(B);
    driver.space.write(SCRATCH, new Uint8Array(512).fill(0xff));
    expect(driver.call(A, 'thread_write_state', handleOf(B), 0, SCRATCH, 'ZX_REGS_SIZE')).toBe('ZX_OK');
  });

  test('packets and handles are limited', () => {
    const driver = new Driver();
    const countOf = (...call) => {
      let count = 0;
      while (driver.call(A, ...call) === 'ZX_OK') count++;
      return [count, driver.run(A)];
    };
    expect(countOf('port_queue', PORT, SCRATCH)).toEqual([MAX_PACKETS_A_PORT, 'ZX_ERR_SHOULD_WAIT']);
    expect(countOf('task_suspend', handleOf(B), OUT)).toEqual([MAX_HANDLES - handleOf(C), 'ZX_ERR_NO_MEMORY']);
  });

  test('making a port and closing it over and over comes back to one state', () => {
    const driver = new Driver();
    const states = [1, 2].map(() => {
      driver.call(A, 'port_create', 0, OUT);
      const port = driver.space.readUint(OUT, 4);
      expect(driver.call(A, 'port_wait', port, 0, OUT)).toBe('ZX_ERR_TIMED_OUT');
      driver.call(A, 'port_queue', port, SCRATCH);
      driver.call(A, 'handle_close', port);
      return structuredClone(driver.kernel.state);
    });
    expect(states[1]).toEqual(states[0]);
  });
});
