import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { CONSTANTS, FHSLF, Jsys, PRIIN } from '../../../../core/kernels/tops20/constants';
import { Run } from '../../../../core/schedule/run';
import { filesWith, loadText } from '../../../support/scenario';

const SCRATCH = 0x1000_0000;
const wild = fc.oneof(
  fc.constantFrom(0n, -1n, FHSLF, FHSLF + 1n, PRIIN, BigInt(SCRATCH), BigInt(SCRATCH + 4095), 1n << 63n, 1n << 48n),
  fc.constantFrom(...CONSTANTS.values()),
  fc.bigInt({ min: -64n, max: 64n }),
  fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
);
const first = fc.oneof({ arbitrary: fc.constantFrom(FHSLF, PRIIN), weight: 4 }, wild);
const number = fc.oneof({ arbitrary: fc.constantFrom(...Object.values(Jsys).map(BigInt)), weight: 9 }, wild);
const action = fc.record({
  number,
  acs: fc.tuple(first, wild, wild, wild),
  signal: fc.option(fc.integer({ min: 1, max: 35 })),
  // Overwrites a word of LEVTAB, CHNTAB or a PC block.
  scribble: fc.option(fc.tuple(fc.nat(63), wild)),
});

test.each(ARCHITECTURES)('on %s, wild calls and tables never make the monitor or its view throw', (architecture) => {
  const scenario = loadText(`arch ${architecture}\nkernel tops20\nasm {\nmain: ret\n}`);
  const { machine } = new Run(scenario, filesWith(''));
  const { systemCall, stackPointer } = machine.instructionSet.convention;
  const { kernel } = machine;
  const call = (jsys, ...acs) => {
    const { registers } = machine.threads[0];
    acs.forEach((value, index) => registers.set(systemCall.arguments[index], BigInt(value)));
    registers.set(systemCall.number, BigInt(jsys));
    kernel.trap(machine.threads[0], { kind: 'system-call' });
  };
  const { space } = machine.threads[0].process;
  const put = (index, value) => space.writeUint(SCRATCH + 8 * index, 8, BigInt.asUintN(64, BigInt(value)));
  space.map(SCRATCH, 4096, 3);
  for (let level = 0; level < 3; level++) put(level, SCRATCH + 8 * (40 + 8 * level));
  for (let channel = 0; channel < 36; channel++) put(3 + channel, (BigInt(1 + (channel % 3)) << 56n) + 0x400000n);
  call(Jsys.SIR, FHSLF, SCRATCH, SCRATCH + 24);
  call(Jsys.AIC, FHSLF, -1);
  call(Jsys.EIR, FHSLF);
  const state = structuredClone(kernel.state);
  const start = machine.snapshot();

  let calls = 0;
  const property = fc.property(fc.array(action, { minLength: 8, maxLength: 30 }), (actions) => {
    machine.restore(start);
    kernel.state = structuredClone(state);
    const [thread] = machine.threads;
    for (const { number, acs, signal, scribble } of actions) {
      if (scribble) put(...scribble);
      if (signal) kernel.send({ signal, thread, toProcess: false });
      for (let step = 0; step < 50 && !thread.exited && kernel.activity(thread) === 'kernel'; step++)
        kernel.step(thread);
      if (thread.exited) break;
      const { view } = kernel;
      for (const row of [...view.signals(thread), ...view.kernel(thread), ...view.signal(thread, 15)]) row.children?.();
      view.kernelFrames(thread);
      view.waitingIn(thread);
      view.signalFrame(thread, thread.registers.pc, thread.registers.address(stackPointer));
      if (kernel.activity(thread) !== 'user') continue;
      call(number, ...acs);
      calls++;
      if (thread.exited) break;
    }
  });
  fc.assert(property, { seed: 20, numRuns: 300 });
  expect(calls).toBeGreaterThan(500);
});
