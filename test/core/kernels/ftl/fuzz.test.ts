import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { ERRNO, SA } from '../../../../core/kernels/ftl/abi';
import { CALLS } from '../../../../core/kernels/ftl/calls';
import { fuzzSettings } from '../../../support/fuzz';
import { bench, SCRATCH, SCRATCH_SIZE } from './support';

const SETTINGS = fuzzSettings(60);
const ERRORS = ['EPERM', 'ESRCH', 'EBADF', 'EAGAIN', 'ENOMEM', 'EFAULT', 'EINVAL', 'ENOSYS'].map(
  (name) => -ERRNO[name],
);

const long = fc.oneof(
  fc.constantFrom(0, 1, 2, 8, 10, 33, 100, 101, -1, 4096, SA.ONSTACK, SCRATCH, SCRATCH + SCRATCH_SIZE - 4).map(BigInt),
  fc.constantFrom(2n ** 31n, 2n ** 48n - 8n, 2n ** 53n, 2n ** 63n),
  fc.bigInt(0n, 2n ** 64n - 1n),
);
const argument = fc.oneof(long, fc.array(long, { minLength: 4, maxLength: 4 }));
const name = fc.oneof(fc.constantFrom(...[...CALLS.keys()].filter((each) => !each.startsWith('exit'))), long);
const move = fc.oneof(
  { arbitrary: fc.record({ name, args: fc.array(argument, { minLength: 4, maxLength: 4 }) }), weight: 12 },
  { arbitrary: fc.constant({ name: 'rt_sigreturn', args: [] }), weight: 3 },
  fc.record({ name: fc.constant('sigaltstack'), args: fc.tuple(fc.tuple(long, fc.constant(0n), long)) }),
  { arbitrary: fc.record({ signal: fc.constantFrom(10, 33), toProcess: fc.boolean() }), weight: 3 },
  fc.record({ signal: fc.constant(10), stackPointer: long }),
  fc.record({ contextWord: fc.oneof(fc.nat(4), fc.nat(85)), value: long }),
);

const openAll = (rows) => rows.forEach((row) => openAll(row.children?.() ?? []));

test.each(ARCHITECTURES)('wild arguments, stacks and contexts get an error or an abort on %s', (architecture) => {
  let returns = 0;
  fc.assert(
    fc.property(fc.array(move, { maxLength: 40, size: 'max' }), (moves) => {
      const { kernel, first, convention, space, enter, advance, send, catchSignal, variable, signalsOf } =
        bench(architecture);
      catchSignal(10, SA.NODEFER);
      catchSignal(33, SA.ONSTACK);
      for (const { name, args, signal, toProcess, stackPointer, contextWord, value } of moves) {
        if (first.exited) break;
        if (stackPointer !== undefined) first.registers.set(convention.stackPointer, stackPointer);
        if (signal) send(signal, toProcess);
        else if (args) {
          const context = variable('context');
          const result = enter(first, name, ...args);
          if (result < 0 && context === 0n && !first.exited) expect(ERRORS).toContain(result);
        } else if (variable('context') > 0n) {
          space.poke(Number(variable('context')) + 8 * contextWord, new Uint8Array(BigUint64Array.of(value).buffer));
        }
        advance(first);
        openAll([...kernel.view.signals(first), ...kernel.view.kernel(first), ...kernel.view.signal(first, 33)]);
        kernel.view.signalFrame(first, 0x6000, Number(variable('context')));
      }
      returns += signalsOf('returned').length;
    }),
    SETTINGS,
  );
  expect(returns).toBeGreaterThan(SETTINGS.numRuns / 4);
});
