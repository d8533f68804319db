import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../core/architectures';
import { temporaryFile } from '../support/folders';
import { atEntry, example, fixture, Transcript } from './fixtures';

const times = (count, command) => Array(count).fill(command);
const [BACK_IN, BACK_OUT] = ['sigstep/reverseStepIn', 'sigstep/reverseStepOut'];

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const scenario = fixture(`calls-${architecture}`);

  test('steps over, into and out of calls, macros and handlers, both ways', async () => {
    const editor = await atEntry(scenario);
    const transcript = new Transcript(editor);
    const toLoop = architecture === 'arm64' ? 4 : 3;

    transcript.heading('Step Over passes calls, macros and the handler');
    await transcript.moves(...times(toLoop + 8, 'next'));
    expect(await editor.evaluate('last')).toBe('SIGUSR1');
    transcript.heading('Step Back retraces it');
    await transcript.moves(...times(4, 'stepBack'));
    expect(await editor.evaluate('last')).toBe('none');
    transcript.heading('Step In follows all three');
    await transcript.moves(...times(architecture === 'arm64' ? 11 : 12, 'stepIn'));
    transcript.heading('Reverse Step In retraces it');
    await transcript.moves(...times(architecture === 'arm64' ? 11 : 12, BACK_IN));
    transcript.heading('Out of a macro');
    await transcript.moves('stepIn', 'stepIn', BACK_OUT, 'stepIn', 'stepOut');
    transcript.heading('Out of a routine');
    await transcript.moves('stepIn', 'next', BACK_OUT, 'stepIn', 'stepOut');
    transcript.heading('Out of a handler');
    await transcript.moves('stepIn', 'next', BACK_OUT, 'stepIn', 'stepOut');
    transcript.heading('Out of the thread');
    await transcript.moves('stepOut');
    transcript.check(`stepping-${architecture}`);
  });

  test('a breakpoint in the handler stops a step over the landing, in both directions', async () => {
    const editor = await atEntry(scenario);
    await editor.breakAt(scenario, { at: 'cmp', hitCondition: '2' }, { at: 'from the handler' });
    await editor.move('continue');
    expect(await editor.move('next')).toMatchObject({ reason: 'breakpoint' });
    const inHandler = editor.step;
    await editor.move('stepOut');
    await editor.move('next');
    expect(await editor.line()).toMatch(/again$/);
    expect(await editor.move('stepBack')).toMatchObject({ reason: 'breakpoint' });
    expect(editor.step).toBe(inHandler);
  });

  test('a step over the exit of a fex region runs both handlers unseen', async () => {
    const scenario = example(`fex/${architecture}/deferred`);
    const editor = await atEntry(scenario);
    await editor.breakAt(scenario, { at: 'fex_exit' });
    await editor.move('continue');
    const before = editor.step;
    expect(await editor.line()).toBe('fex_exit');
    await editor.move('next');
    expect(await editor.line()).toMatch(/^(ldp|popq)/);
    expect(await editor.evaluate('count(handled, SIGUSR1)')).toBe('1');
    await editor.breakAt(scenario);
    await editor.move('stepBack');
    expect([editor.step, await editor.line()]).toEqual([before, 'fex_exit']);
  });

  test('by instruction, Step In and Step Back take exactly one step', async () => {
    const editor = await atEntry(scenario, 'arrived');
    await editor.move('continue');
    const arrival = editor.step;
    await editor.move('stepIn', { granularity: 'instruction' });
    expect([editor.step, (await editor.frames())[0].name]).toEqual([arrival + 1, 'on_usr1']);
    await editor.move('stepBack', { granularity: 'instruction' });
    expect(editor.step).toBe(arrival);
    await editor.move('next', { granularity: 'instruction' });
    expect([await editor.line(), await editor.evaluate('last')]).toEqual([expect.stringMatching(/again$/), 'SIGUSR1']);
  });
});

async function debugging(assembly) {
  return atEntry(temporaryFile('test.sigstep', `arch arm64\nasm {\n${assembly}\n}\n`));
}

test('a step over a recursive call comes back to the same depth', async () => {
  const editor = await debugging(`
    main:
      mov x0, #2000
    down:
      stp x0, x30, [sp, #-16]!
      subs x0, x0, #1
      b.eq 1f
      bl down
    1: ldp x0, x30, [sp], #16
      ret`);
  for (let line = 0; line < 6; line++) await editor.move('next');
  expect(await editor.evaluate('$x0 == 2000')).toBe('1');
  await editor.move('stepBack');
  await editor.move('stepBack');
  expect([await editor.line(), await editor.evaluate('$x0 == 1999')]).toEqual(['bl down', '1']);
});

test('a step out of a long loop comes to the caller, and a reverse one to the call', async () => {
  const editor = await debugging(`
    main:
      stp x29, x30, [sp, #-16]!
      bl count
      ldp x29, x30, [sp], #16
      ret
    count:
      stp x29, x30, [sp, #-16]!
      mov x0, #0x4000
    1: bl nothing
      subs x0, x0, #1
      b.ne 1b
      ldp x29, x30, [sp], #16
      ret
    nothing:
      ret`);
  await editor.move('next');
  await editor.move('stepIn');
  await editor.move('stepOut');
  expect(await editor.line()).toMatch(/^ldp/);
  await editor.move(BACK_IN);
  await editor.move(BACK_OUT);
  expect([await editor.line(), editor.step]).toEqual(['bl count', 1]);
});

test('steps pass a line that loops, with a signal landing in the loop, and stop at its edges', async () => {
  const text = fs
    .readFileSync(fixture('calls-arm64'), 'utf8')
    .replace('bl greet', 'mov x7, #0x800000; 1: subs x7, x7, #1; b.ne 1b')
    .replace('at landing hit 2', 'after 5000000 steps');
  const scenario = temporaryFile('loop.sigstep', text);
  const editor = await atEntry(scenario);
  await editor.breakAt(scenario, { at: 'mov x7' });
  await editor.move('continue');
  await editor.breakAt(scenario);
  const start = editor.step;
  await editor.move('next');
  expect([await editor.line(), await editor.evaluate('last')]).toEqual([expect.stringMatching(/^ldp/), 'SIGUSR1']);
  await editor.move('stepBack');
  expect(editor.step).toBe(start);
  await editor.move('stepIn');
  expect(await editor.line()).toBe('adr x3, seen');
  await editor.move(BACK_IN);
  expect(editor.step).toBe(start);
});

test('a step over a call that never returns stops where the stack is unwound', async () => {
  const editor = await debugging(`
    main:
      mov x19, sp
      stp x29, x30, [sp, #-16]!
      bl leave
      nop
    caught:
      ret x20
    leave:
      ldr x20, [sp, #8]
      mov sp, x19
      b caught`);
  for (let line = 0; line < 3; line++) await editor.move('next');
  expect(await editor.line()).toBe('b caught');
});

test('a step on a jump to itself ends', async () => {
  const editor = await debugging('main: b main');
  await editor.move('next');
  await editor.move('stepIn');
  expect(editor.step).toBe(2);
  await editor.move('stepBack');
  expect(editor.step).toBe(1);
});

test('stepping one thread alone loses an update, and its schedule replays that', async () => {
  const scenario = fixture('threads');
  const editor = await atEntry(scenario, 'failure');
  await editor.move('next');
  await editor.move('next');
  for (let line = 0; line < 4; line++) await editor.move('sigstep/stepThread', { threadId: 2 });
  expect([editor.stop.threadId, await editor.line()]).toEqual([2, 'adr x6, done']);
  expect((await editor.frames(1))[0].line).toBe(8);
  expect((await editor.move('continue')).text).toMatch(/^assertion/);

  expect(await editor.line()).toBe('expect u64[&counter] == 2');

  const { schedule } = await editor.ask('sigstep/schedule');
  const failedAt = editor.step;
  await editor.move('restart', { arguments: { scenario, schedule } });
  expect([editor.stop.reason, editor.step]).toEqual(['exception', failedAt]);
});

test('a step of a waiting thread lets the others run until its turn comes', async () => {
  const editor = await atEntry(fixture('threads'));
  await editor.move('next', { threadId: 2 });
  expect([editor.stop.threadId, await editor.line()]).toEqual([2, 'ldr x5, [x4]']);
  expect(await editor.evaluate('u64[&counter]')).toBe('1');
  await editor.move('stepBack', { threadId: 1 });
  expect([editor.stop.threadId, await editor.line()]).toEqual([1, expect.stringMatching(/x3/)]);
});

test.each(ARCHITECTURES)("Step Back retraces steps over a thread's end on %s", async (architecture) => {
  const editor = await atEntry(example(`fex/${architecture}/two-threads`));
  const stops = [];
  while (editor.stop.threadId === 1) {
    stops.push([editor.step, 1]);
    await editor.move('next');
  }
  expect(editor.output('console')).toBe('compiler has ended.\n');
  for (const stop of stops.reverse()) {
    await editor.move('stepBack');
    expect([editor.step, editor.stop.threadId]).toEqual(stop);
  }
});
