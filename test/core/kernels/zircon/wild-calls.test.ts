import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { SYSTEM_CALLS, TIME_INFINITE } from '../../../../core/kernels/zircon/abi';
import { Hasher } from '../../../../core/support/hasher';
import { clonePlain, hashPlain } from '../../../../core/support/plain-data';
import { A, B, C, Driver, SCRATCH, SCRATCH_SIZE } from './driver';

const RUNS = Number(process.env.SIGSTEP_FUZZ_RUNS ?? 80);
const SEED = Number(process.env.SIGSTEP_FUZZ_SEED ?? 1);

const wild = fc.oneof(
  fc.bigInt(0n, 9n),
  fc.constantFrom(-1, SCRATCH, SCRATCH + SCRATCH_SIZE - 2, 2 ** 31, 2 ** 48, 2 ** 53, -(2 ** 63), TIME_INFINITE),
  fc.bigInt(0n, 2n ** 64n - 1n),
);
/** Wholly wild arguments would seldom get past the first check. */
const mostly = (...sound) =>
  fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...sound) }, { weight: 1, arbitrary: wild });
const threadHandle = mostly(4, 5, 6);
const stateArguments = [threadHandle, mostly(0), mostly(SCRATCH), mostly('ZX_REGS_SIZE')];
const likelyCalls = Object.entries({
  port_wait: [mostly(2, 7), mostly(TIME_INFINITE, 50), mostly(SCRATCH)],
  port_queue: [mostly(2, 7), mostly(SCRATCH)],
  port_create: [mostly(0), mostly(SCRATCH)],
  task_suspend: [threadHandle, mostly(SCRATCH)],
  handle_close: [mostly(7, 8)],
  object_wait_one: [threadHandle, mostly(8, 16, 32), mostly(TIME_INFINITE, 50), mostly(SCRATCH)],
  thread_read_state: stateArguments,
  thread_write_state: stateArguments,
  vcpu_enter: [mostly(3)],
  vcpu_kick: [mostly(3)],
}).map(([name, args]) => fc.tuple(fc.constant(name), ...args));

const moves = fc.array(
  fc.record({
    id: fc.constantFrom(A, B, C),
    call: fc.oneof(fc.tuple(mostly(...SYSTEM_CALLS), wild, wild, wild, wild), ...likelyCalls),
    request: fc.option(
      mostly('SUSPEND', 'RESUME', 'RESUME').map((word) => (typeof word === 'string' ? word : 'KILL')),
      { freq: 2 },
    ),
    steps: fc.nat(10),
    time: fc.constantFrom(0n, 0n, 30n),
  }),
  { minLength: 20, maxLength: 60 },
);

function expand(rows) {
  for (const row of rows) expand(row.children?.() ?? []);
}

/** What the document promises, at every boundary. */
function expectSound(driver, id) {
  const { kernel, machine } = driver;
  const thread = driver.thread(id);
  const [state, signals, locks] = ['thread_state', 'thread_signals', 'locks_held'].map((name) => driver.show(id, name));
  const isInUserMode = machine.activity(thread) === 'user';
  if (isInUserMode || state === 'THREAD_SUSPENDED' || state === 'THREAD_DEATH') {
    expect([signals, locks]).toEqual(['none', '0']);
  }
  if (isInUserMode) {
    expect(driver.show(id, 'suspend_count')).toBe('0');
    expect(driver.result(id)).not.toBe(-502n);
  }
  if (machine.activity(thread) === 'blocked') {
    if (signals !== 'none') expect(driver.frames(id)).toContain('Mutex::Acquire');
    expect(kernel.view.waitingIn(thread)).not.toBe('');
  }
  expand([...kernel.view.signals(thread), ...kernel.view.kernel(thread)]);
}

test.each(ARCHITECTURES)('wild calls and requests on %s lose no request and leak no lock', (architecture) => {
  const property = fc.property(moves, (list) => {
    const driver = new Driver(architecture);
    const { kernel, machine } = driver;
    for (const { id, call, request, steps, time } of list) {
      if (driver.ending) break;
      if (machine.activity(driver.thread(id)) === 'user') driver.enter(id, ...call);
      else if (request) driver.send(id, request);
      let left = steps;
      driver.run(id, () => left-- === 0);
      kernel.passTime(time);
      for (const each of [A, B, C]) expectSound(driver, each);
    }
    hashPlain(new Hasher(), clonePlain(kernel.state));

    // Whatever has happened, every thread can be killed.
    if (!driver.ending) driver.send(A, 'KILL', true);
    for (const id of [A, B, C, A, B, C, A, B, C]) driver.run(id);
    expect(driver.ending).toBeDefined();
  });
  fc.assert(property, { numRuns: RUNS, seed: SEED });
});
