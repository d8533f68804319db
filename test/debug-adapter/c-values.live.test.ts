import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folders';
import { connect } from './fixtures';

const source = path.join(__dirname, 'programs/orders.c');
const IN_LOOP = 'total += a[';

describe.each(['gcc', 'aarch64-linux-gnu-gcc'])('built by %s', (compiler) => {
  const folder = temporaryFolder({ 'orders.sigstep': 'program "./orders"\n' });
  beforeAll(() => void execFileSync(compiler, ['-g', '-static', '-o', path.join(folder, 'orders'), source]));

  /** The breakpoint is gone afterward. */
  async function stoppedAt(at, condition = undefined) {
    const editor = connect();
    await editor.launch({ scenario: path.join(folder, 'orders.sigstep') }, () =>
      editor.breakAt(source, { at, condition }),
    );
    await editor.breakAt(source);
    return editor;
  }

  async function watch(editor, name, rest = {}) {
    const { dataId } = await editor.ask('dataBreakpointInfo', { name, frameId: (await editor.frames())[0].id });
    return (await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId, ...rest }] })).breakpoints[0];
  }

  /** The steps of the data breakpoint's stops, until another kind of stop. */
  async function hits(editor, command) {
    const steps = [];
    while ((await editor.move(command))?.reason === 'data breakpoint') steps.push(editor.step);
    return steps;
  }

  const writes = (editor) => editor.output('console').match(/(?<=was written: ).*/g);

  test.each([
    ['state == RUNNING', [2]],
    ['p == NULL', [1]],
    ['rate > 1.9', [2]],
    ['a[i - 1].id == 30', [3]],
    ['p && *p == 2', [2]],
    ['left > 100', [3]],
    ['(state) - 1 > 5', [1]],
    ['(size_t) - i == -2', [2]],
    ['u32[&a[i - 1]] == 20 && count(arrived) == 0 && $sp != 0 && !pending(i)', [2]],
    ['i == SIGINT && 1 << 40 > $pc', [2]],
  ])('the condition %s holds in rounds %j', async (condition, rounds) => {
    const editor = await stoppedAt('int id = 99');
    expect(await editor.breakAt(source, { at: IN_LOOP, condition })).toMatchObject([{ verified: true }]);
    const seen = [];
    while (await editor.move('continue')) seen.push(Number(await editor.evaluate('i')));
    expect(seen).toEqual(rounds);
    expect(editor.output('console')).not.toMatch('cannot be read');
  });

  test('a condition that cannot be understood is unverified, with the reason', async () => {
    const editor = await stoppedAt('int id = 99');
    const reasons = {
      'state == RUNING': 'No variable, watch, constant or symbol is named RUNING here.',
      'sum > 1': 'No variable, watch, constant or symbol is named sum here.',
      'a[i].idd': "order has no member 'idd'. Did you mean 'id'?",
      'a[0] == 1': 'order is not a number or a pointer.',
      'rate % 2': '`%` does not take double and int.',
      '(struct ordr *)p': 'No type is named struct ordr here.',
      'i = 2': 'To compare, write `==`',
      '--i': '`--` would change a value. Use `set NAME = VALUE` in the Debug Console',
      $nope: expect.stringMatching(/has no register \$nope/),
    };
    for (const [condition, message] of Object.entries(reasons)) {
      expect(await editor.breakAt(source, { at: IN_LOOP, condition })).toMatchObject([{ verified: false, message }]);
    }
    const filterOptions = ['SIGUSR3', 'sum > 1'].map((condition) => ({ filterId: 'arrived', condition }));
    const { breakpoints } = await editor.ask('setExceptionBreakpoints', { filters: [], filterOptions });
    expect(breakpoints.map(({ verified }) => verified)).toEqual([false, true]);
  });

  test('hover, Watch, logpoints and set give the same C values', async () => {
    const editor = await stoppedAt(IN_LOOP, 'i == 2');
    const values = {
      'a[i - 1].id': '20',
      '(&a[1] + 1)->id': '30',
      'u32[&a + 16]': '20',
      '(enum state)2': 'DONE',
      'sizeof(order) * 1.5': '24',
      'left - 1': '18446744073709551615',
      '~0u': '4294967295',
      '1 << 40': '0x10000000000',
      '*(order *)(a + 2)': '{id = 30, rate = 1.5}',
    };
    for (const [text, value] of Object.entries(values)) {
      expect([text, await editor.evaluate(text, 'hover'), await editor.evaluate(text, 'watch')]).toEqual([
        text,
        expect.stringContaining(value),
        value,
      ]);
    }
    const edits = {
      'rate = a[i].id / 4': '7',
      'high = ~high': "155 '\\233'",
      'state = state + 1': 'DONE',
      'a[i == 2].id = rate * SIGINT + .9': '14',
    };
    for (const [text, value] of Object.entries(edits)) expect(await editor.evaluate(`set ${text}`)).toBe(value);
    await expect(editor.evaluate('set i + 1 = 2')).rejects.toThrow('cannot be set');
    await editor.breakAt(source, { at: 'total += tally', logMessage: '{a[i - 1].id} {rate / 2} {state}' });
    await editor.move('continue');
    expect(editor.output('console')).toMatch(/^14 3.5 DONE\n30 0.75 DONE\n/);
  });

  test('an edit to a bit-field is made again on a replay', async () => {
    const editor = await stoppedAt(IN_LOOP);
    const { step } = editor;
    await editor.evaluate('set flags.level = -33');
    for (const goal of [0, step]) await editor.move('sigstep/goToStep', { step: goal });
    expect(await editor.evaluate('flags')).toBe('{mode = 1, level = -33, spare = 3}');
    for (const command of ['stepBack', 'next']) await editor.move(command);
    expect([editor.step, await editor.evaluate('flags.level')]).toEqual([step, '-33']);
  });

  test.each([
    ['high', "it was 100 'd' and is 200 '\\310'."],
    ['gain', 'it was 1 and is 0.1.'],
    ['flags.level', 'it was -2 and is -60.'],
  ])('a data breakpoint on %s stops once, with its typed values', async (name, told) => {
    const editor = await stoppedAt('flags.mode =');
    await watch(editor, name);
    expect(await hits(editor, 'continue')).toHaveLength(1);
    expect(writes(editor)).toEqual([told]);
  });

  test("a local's data breakpoint lasts for its own call, in both directions", async () => {
    const editor = await stoppedAt('bump(&sum)', 'start == 2');
    const { id } = await watch(editor, 'sum');
    await editor.breakAt(source, { at: 'flags.mode =' });
    const [bumped, ...later] = await hits(editor, 'continue');
    expect([later, writes(editor)]).toEqual([[], ['it was 2 and is 3.']]);
    const changed = editor.events.findLast(({ event }) => event === 'breakpoint').body.breakpoint;
    expect(changed).toMatchObject({ id, verified: false, message: expect.stringContaining('one call of tally') });

    const backward = await hits(editor, 'reverseContinue');
    expect(backward).toEqual([bumped, expect.any(Number)]);
    expect(await hits(editor, 'continue')).toEqual(backward.toReversed());
  });

  test("a local's data breakpoint reads its condition in its frame, and ends there after a jump or a restart", async () => {
    const editor = await stoppedAt('bump(&sum)', 'start == 1');
    const start = editor.step;
    await watch(editor, 'sum', { condition: 'sum == start + 1' });
    await editor.breakAt(source, { at: 'flags.mode =' });
    await editor.move('sigstep/goToStep', { step: start + 100 });
    expect(await hits(editor, 'continue')).toEqual([]);
    expect(await hits(editor, 'reverseContinue')).toHaveLength(1);
    expect(editor.output('console')).not.toMatch('cannot be read');
    expect(await editor.move('restart')).toMatchObject({ reason: 'breakpoint' });
  });
});
