import { describe, expect, test } from 'vitest';
import { EVERYTHING } from '../../../core/kernels/kernel-host';
import { EffectRecorder, eventKey } from '../../../core/machine/effects';
import { rangesOf } from '../../../core/support/range-set';
import { scenario } from '../check/support';
import { addressOf, machineFor, runTo } from './driving';

/** The effects of `code`. Bytes are given as ranges of offsets from `first`, and x20 points there. */
function effectsOf(code, ...statements) {
  const text = `main: adr x20, first\nfrom: nop\n${code}\nto: str x20, [x20, #16]\nret\nhandler: ret`;
  const machine = machineFor(scenario(text, ...statements));
  const recorder = new EffectRecorder();
  runTo(machine, 'from');
  machine.attach(recorder);
  runTo(machine, 'to');
  machine.detach(recorder);
  const first = addressOf(machine, 'first');
  const { id } = machine.current.process.space;
  runTo(machine);
  expect(machine.outcome.kind).toBe('finished');
  const describe = ({ memory, kernel }) => ({
    bytes: rangesOf(memory.get(id) ?? []).map(({ start, end }) => [start - first, end - first]),
    keys: [...kernel].sort(),
  });
  return { reads: describe(recorder.effects.reads), writes: describe(recorder.effects.writes) };
}

const NOTHING = { bytes: [], keys: [] };

describe('in memory', () => {
  test('instructions read and write exactly their own bytes', () => {
    expect(effectsOf('ldr w0, [x20]; ldrb w0, [x20, #4]; ldrh w0, [x20, #10]; strb w0, [x20, #9]')).toEqual({
      reads: {
        bytes: [
          [0, 5],
          [10, 12],
        ],
        keys: [],
      },
      writes: { bytes: [[9, 10]], keys: [] },
    });
  });

  test('a muted read hides neither a wider one nor a write', () => {
    const { reads, writes } = effectsOf('ldrb w0, [x20]; ldrb w0, [x20]; ldr x0, [x20]; str w0, [x20]; str x0, [x20]');
    expect([reads.bytes, writes.bytes]).toEqual([[[0, 8]], [[0, 8]]]);
  });

  test('what a system call copies counts', () => {
    const { reads, writes } = effectsOf(
      'mov x0, #SIG_BLOCK; mov x1, x20; add x2, x20, #8; mov x3, #8; sys rt_sigprocmask',
    );
    expect([reads.bytes, writes.bytes]).toEqual([[[0, 8]], [[8, 16]]]);
  });

  test('what a rule looks at is read', () => {
    expect(effectsOf('nop', 'assert second == 0 at to').reads.bytes).toEqual([[8, 16]]);
  });

  test('a change of protection writes the whole page', () => {
    const { bytes } = effectsOf('and x0, x20, #-4096; mov x1, #4096; mov x2, #7; sys mprotect').writes;
    expect(bytes.map(([start, end]) => [start <= 0 && end > 0, end - start])).toEqual([[true, 4096]]);
  });
});

describe('in the kernel', () => {
  test('a call that reads a constant has none', () => {
    expect(effectsOf('sys getpid')).toEqual({ reads: NOTHING, writes: NOTHING });
  });

  test('a change of mask writes its own thread alone', () => {
    const { reads, writes } = effectsOf('mask SIG_BLOCK, SIGUSR1');
    expect([reads.keys, writes.keys]).toEqual([['signals'], ['thread 1']]);
  });

  test('a new action writes what all threads share', () => {
    expect(effectsOf('catch SIGUSR1, handler').writes.keys).toEqual(expect.arrayContaining(['signals', EVERYTHING]));
  });

  test('a call that declares nothing writes everything', () => {
    expect(effectsOf('sys sched_yield').writes.keys).toContain(EVERYTHING);
  });

  test('a wake-up with no sleeper only reads its futex', () => {
    const { reads, writes } = effectsOf(
      'mov x0, x20; mov x1, #(FUTEX_WAKE | FUTEX_PRIVATE_FLAG); mov x2, #1; sys futex',
    );
    expect([reads.keys, writes.keys]).toEqual([[expect.stringMatching(/^futex /)], []]);
  });

  test('a rule reads the thread that it asks about', () => {
    expect(effectsOf('nop', 'assert !pending(SIGUSR1) at to').reads.keys).toEqual([EVERYTHING, 'signals', 'thread 1']);
  });

  test('an event writes its count, if a rule reads that', () => {
    const { reads, writes } = effectsOf(
      'here: nop',
      'event seen at here',
      'event unseen at here',
      'assert count(seen) at to',
    );
    expect([reads.keys, writes.keys]).toEqual([[eventKey('seen')], [eventKey('seen')]]);
  });
});
