import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../core/architectures';
import { lineOf } from '../support/debug-client';
import { temporaryFile } from '../support/folders';
import { atEntry, connect, example, fixture } from './fixtures';

/** What `look` sees at each stop from here to the end. */
async function everyStop(editor, look) {
  const seen = [];
  while (await editor.move('continue')) seen.push(await look());
  return seen;
}

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const scenario = fixture(`calls-${architecture}`);
  const countsAtStops = async (breakpoint) => {
    const editor = await atEntry(scenario);
    await editor.breakAt(scenario, { at: 'cmp', ...breakpoint });
    return (await everyStop(editor, () => editor.evaluate('count'))).map(Number);
  };

  test.each([
    [{}, [1, 2, 3]],
    [{ condition: 'count >= 2' }, [2, 3]],
    [{ hitCondition: '2' }, [2]],
    [{ hitCondition: '>= 2' }, [2, 3]],
    [{ hitCondition: '%3' }, [3]],
    [{ condition: 'count != 1', hitCondition: '2' }, [3]],
  ])('%j stops once a visit, though a handler returns there', async (breakpoint, counts) => {
    expect(await countsAtStops(breakpoint)).toEqual(counts);
  });

  test('a breakpoint on a label moves to its code, and one on a macro use shows the use', async () => {
    const editor = await atEntry(scenario);
    const [moved, nowhere] = await editor.breakAt(scenario, { at: 'again:' }, { at: 'expect count' });
    expect(moved).toMatchObject({ verified: true, line: lineOf(scenario, 'again:') + 1 });
    expect(nowhere).toMatchObject({ verified: false, message: expect.stringContaining('No code') });
    expect(await editor.move('continue')).toMatchObject({ reason: 'breakpoint', hitBreakpointIds: [moved.id] });
    expect(await editor.line()).toMatch(/^bump/);
  });

  test('a logpoint prints and does not stop', async () => {
    const editor = await atEntry(scenario);
    await editor.breakAt(scenario, { at: 'cmp', logMessage: 'count {count}, last {last}, {nonsense}' });
    expect(await editor.move('continue')).toBeUndefined();
    expect(editor.output('console').split('\n').slice(0, 3)).toEqual(
      ['1, last none', '2, last none', '3, last SIGUSR1'].map(
        (text) => `count ${text}, <no watch, constant or loaded symbol is named nonsense>`,
      ),
    );
  });

  test('function and instruction breakpoints', async () => {
    const editor = await atEntry(scenario);
    const names = ['on_usr1', 'total', 'missing'].map((name) => ({ name }));
    const { breakpoints } = await editor.ask('setFunctionBreakpoints', { breakpoints: names });
    expect(breakpoints.map(({ message }) => message)).toEqual([
      undefined,
      'total is data, not code.',
      'No symbol is named missing.',
    ]);
    const greet = await editor.evaluate('&greet');
    await editor.ask('setInstructionBreakpoints', {
      breakpoints: [{ instructionReference: String(BigInt(greet) + 8n), offset: -8 }],
    });
    const stops = await everyStop(editor, async () => [editor.stop.reason, (await editor.frames())[0].name]);
    expect(stops).toEqual([
      ['function breakpoint', 'on_usr1'],
      ['instruction breakpoint', 'greet'],
    ]);
  });

  test('a data breakpoint on a watch stops after each write, going either way', async () => {
    const editor = await atEntry(scenario);
    const variablesReference = await editor.scopeReference('Deferral');
    const { dataId } = await editor.ask('dataBreakpointInfo', { variablesReference, name: 'count' });
    await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId, condition: 'count > 1' }] });
    expect(await editor.move('continue')).toMatchObject({ reason: 'data breakpoint' });
    const second = editor.step;
    expect(editor.output('console')).toMatch(/count \(0x\w+\) was written: it was 1 and is 2\./);
    await editor.move('continue');
    expect(await editor.move('reverseContinue')).toMatchObject({ reason: 'data breakpoint' });
    expect(editor.step).toBe(second);
  });

  test("a data breakpoint sees the kernel's reads", async () => {
    const editor = await atEntry(scenario);
    const { dataId } = await editor.ask('dataBreakpointInfo', { name: '&action + 8', asAddress: true, bytes: 4 });
    await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId, accessType: 'read' }] });
    expect(await everyStop(editor, async () => (await editor.frames())[0].name)).toEqual(['install']);
  });

  const filterStops = async (name, filters) => {
    const editor = await atEntry(example(`fex/${architecture}/${name}`));
    const filterOptions = Object.entries(filters).map(([filterId, condition]) => ({ filterId, condition }));
    await editor.ask('setExceptionBreakpoints', { filters: [], filterOptions });
    return everyStop(editor, async () => (await editor.ask('exceptionInfo', { threadId: 1 })).exceptionId);
  };

  test('each filter stops at its event', async () => {
    const all = ['arrived', 'deferred', 'deferred_fault', 'delivered', 'handled', 'returned', 'fault', 'failure'];
    expect((await filterStops('deferred', Object.fromEntries(all.map((id) => [id, ''])))).join(' ')).toBe(
      'arrived delivered deferred returned deferred_fault delivered returned handled fault delivered returned ' +
        'deferred_fault delivered returned',
    );
  });

  test.each([
    ['SIGUSR1', 1],
    ['sigsegv', 2],
    ['SIGUSR1, SIGILL', 2],
    ['!SIGSEGV && refcount == 0', 1],
    ['signal == SIGALRM', 0],
    ['refcount > 0', 1],
    ['10', 1],
    ['12', 0],
    ['12, 11', 2],
  ])('the filter condition %s picks %i deliveries', async (condition, count) => {
    expect(await filterStops('deferred', { delivered: condition })).toHaveLength(count);
  });
});

test('a breakpoint on a rep instruction stops once', async () => {
  const scenario = fixture('calls-x86-64');
  const editor = await atEntry(scenario);
  await editor.breakAt(scenario, { at: 'rep movsb' });
  expect(await everyStop(editor, () => editor.evaluate('%rcx + 0'))).toEqual(['6']);
});

test("breakpoints on each thread's first instruction stop once each", async () => {
  const scenario = fixture('threads');
  const editor = connect();
  const first = await editor.launch({ scenario }, () => editor.breakAt(scenario, { at: 'adr x1' }, { at: 'adr x4' }));
  expect([first.threadId, ...(await everyStop(editor, () => editor.stop.threadId))]).toEqual([1, 2]);
});

test('a wrong condition or hit count is refused, and one that cannot be read stops with the reason', async () => {
  const scenario = fixture('calls-arm64');
  const editor = await atEntry(scenario);
  const breakpoints = await editor.breakAt(
    scenario,
    { at: 'bl install', condition: 'count >' },
    { at: 'adr x20', hitCondition: 'often' },
    { at: 'cmp', condition: 'u64[0] == 1' },
  );
  expect(breakpoints.map(({ verified }) => verified)).toEqual([false, false, true]);
  await editor.move('continue');
  expect(editor.output('console')).toBe('The condition u64[0] == 1 cannot be read: nothing is mapped at 0x0.\n');

  const reply = await editor.ask('setExceptionBreakpoints', {
    filters: ['constructor', 'fault'],
    filterOptions: [{ filterId: 'arrived', condition: '((' }],
  });
  expect(reply.breakpoints.map(({ verified }) => verified)).toEqual([false, true, false]);
});

test('a hit count that is set late, even while running, counts from the start of the run', async () => {
  const scenario = fixture('endless');
  const editor = await atEntry(scenario);
  await editor.move('sigstep/goToStep', { step: 5000 });
  await editor.breakAt(scenario, { at: 'add x0', hitCondition: '2600' });
  await editor.move('continue');
  expect(await editor.evaluate('$x0 + 0')).toBe('2599');

  const stopped = editor.move('continue');
  await editor.breakAt(scenario, { at: 'b main', hitCondition: '%1000' });
  await stopped;
  expect(await editor.evaluate('$x0 % 1000')).toBe('0');
});

test('a failure stops the run, unless its filter is off', async () => {
  const text = 'arch arm64\nasm {\nmain:\n  mov x0, #1\nhere:\n  ret\n}\nassert $x0 == 2 at here\n';
  const scenario = temporaryFile('fails.sigstep', text);
  const editor = connect();
  expect(await editor.launch({ scenario })).toMatchObject({ reason: 'exception' });
  expect(await editor.ask('exceptionInfo', { threadId: 1 })).toMatchObject({
    exceptionId: 'failure',
    description: expect.stringContaining('$x0 == 2'),
  });
  await editor.filters();
  await editor.move('stepBack');
  expect(await editor.move('continue')).toBeUndefined();
  expect(editor.output('console')).toMatch(/^fail after 1 step\. assertion/m);
});

test("a scenario's step limit stops the run as incomplete", async () => {
  const scenario = temporaryFile('limited.sigstep', 'arch arm64\nasm {\nmain: b main\n}\nlimit steps 1000\n');
  const editor = connect();
  expect((await editor.launch({ scenario })).text).toBe('The run reached its limit of 1000 steps');
  await editor.move('continue');
  expect(editor.output('console')).toMatch(/^incomplete after 1,000 steps/m);
});
