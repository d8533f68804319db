import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { SYSTEM_CALLS } from '../../../../core/kernels/linux/calls/dispatch';
import type { Machine } from '../../../../core/machine/machine';
import { Hasher } from '../../../../core/support/hasher';
import type { Inspection } from '../../../../core/support/inspection';
import { clonePlain, hashPlain } from '../../../../core/support/plain-data';
import { fuzzSettings } from '../../../support/fuzz';
import { Caller, SCRATCH, SCRATCH_SIZE } from './caller';
import { startTiny } from './tiny-elf';

const { numRuns: RUNS, seed: SEED } = fuzzSettings(60);
const STRINGS = ['/proc/self/exe', '/dev/zero', '/dev/urandom', '/dev', '../..', '/lib/libtiny.so', ''];
const STRINGS_ADDRESS = SCRATCH + 0x800;

const oneOf = (values: number[]) => fc.constantFrom(...values.map(BigInt));
const word = fc.oneof(
  { weight: 4, arbitrary: oneOf([0, 0, 1, 8, -1]) },
  { weight: 4, arbitrary: fc.bigInt(0n, 20n) },
  { weight: 4, arbitrary: fc.bigInt(0n, 31n).map((index) => BigInt(SCRATCH) + 8n * index) },
  { weight: 1, arbitrary: oneOf(STRINGS.map((_, index) => STRINGS_ADDRESS + 32 * index)) },
  { weight: 1, arbitrary: oneOf([100, 101, 102, 103, -100, -101, 128, 0x22, 0x32, 0x111, 0x4111, 0x10f00, 0x8011]) },
  {
    weight: 1,
    arbitrary: oneOf([SCRATCH + SCRATCH_SIZE - 4, 4096, 2 ** 31, 2 ** 47, 2 ** 48, 2 ** 53, -4096, -(2 ** 63)]),
  },
  { weight: 1, arbitrary: fc.bigUint64Array({ minLength: 1, maxLength: 1 }).map(([value]) => value) },
);

function expand(rows: Inspection[]) {
  for (const row of rows) expand(row.children?.() ?? []);
}

/** Lets the kernel finish what the last call began, and looks at every view of the result. */
function settle({ kernel, world, threads }: Machine, impatient: boolean) {
  for (const { candidates, token } of world.standing.offers) kernel.route!(world.thread(candidates.at(-1)!), token);
  world.standing.offers = [];
  const [timer] = kernel.timers!();
  if (impatient && timer) kernel.expire!(timer.name);
  for (const thread of threads) {
    if (impatient && !thread.exited && kernel.activity(thread) === 'blocked')
      kernel.send({ signal: 28, thread, toProcess: false });
    for (let steps = 0; !world.process(1).ending && !thread.exited && kernel.activity(thread) === 'kernel'; steps++) {
      expect(steps).toBeLessThan(100);
      kernel.step(thread);
    }
    if (impatient) expand([...kernel.view.signals(thread), ...kernel.view.kernel(thread)]);
  }
}

/** Files of every kind, handlers, threads and a child, so that wild numbers have something to hit. */
function furnish(caller: Caller) {
  const { space } = caller.machine.current.process;
  STRINGS.forEach((text, index) => space.write(STRINGS_ADDRESS + 32 * index, Buffer.from(`${text}\0`)));
  const action = new Uint8Array(BigUint64Array.of(0x1000n, 0x0400_0004n, 0x1000n, 0n).buffer);
  for (const signal of [1, 2, 3, 8, 10, 11, 13, 14, 28]) caller.call('rt_sigaction', signal, action, 0, 8);
  caller.call('pipe2', SCRATCH, 0);
  caller.call('socketpair', 1, 1, 0, SCRATCH);
  caller.call('eventfd2', 0, 0);
  caller.call('epoll_create1', 0);
  caller.call('signalfd4', -1, new Uint8Array(8).fill(0xff), 8, 0);
  for (const path of STRINGS.slice(0, 2)) caller.call('openat', -100, path, 0);
  caller.call('timer_create', 1, 0, SCRATCH);
  for (const flags of [0x10f00, 17, 17]) caller.call('clone', flags);
}

test.each(ARCHITECTURES)('on %s, wild system calls never throw, hang or spoil the state', (architecture) => {
  const caller = new Caller(startTiny(architecture).machine);
  const { machine } = caller;
  furnish(caller);
  const furnished = clonePlain(machine.kernel.state);
  const start = machine.snapshot();
  const names = [...SYSTEM_CALLS.keys(), 'arch_prctl'].filter((name) => caller.constants.has(`SYS_${name}`));
  const move = fc.record({
    name: fc.constantFrom(...names),
    values: fc.array(word, { minLength: 6, maxLength: 6 }),
    memory: fc.array(word, { minLength: 4, maxLength: 4 }),
    thread: fc.nat(16),
  });

  fc.assert(
    fc.property(fc.array(move, { minLength: 1, maxLength: 300, size: 'max' }), (moves) => {
      machine.restore(start);
      machine.kernel.state = clonePlain(furnished);
      moves.forEach(({ name, values, memory, thread: choice }, index) => {
        const running = machine.threads.filter((thread) => machine.activity(thread) === 'user');
        if (machine.world.process(1).ending) return;
        const thread = running[choice % running.length];
        thread?.process.space.poke(SCRATCH + 32 * (index % 9), new Uint8Array(BigUint64Array.from(memory).buffer));
        if (thread) caller.enter(thread, caller.constant(`SYS_${name}`), values);
        settle(machine, !thread || index % 16 === 0);
      });
      hashPlain(new Hasher(), machine.kernel.state);
      expect(clonePlain(machine.kernel.state)).toEqual(machine.kernel.state);
      expect(machine.kernel.timers!().filter(({ remaining }) => remaining <= 0n)).toEqual([]);
    }),
    { seed: SEED, numRuns: RUNS },
  );
});
