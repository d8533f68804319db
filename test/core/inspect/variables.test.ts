import { describe, expect, test } from 'vitest';
import { afterPrologue } from '../../../core/inspect/prologue';
import { globals, hasVariables, locals, type Variable } from '../../../core/inspect/variables';
import { InputError } from '../../../core/support/diagnostic';
import { RECORDED } from './builds';
import { lookUp } from './look-up';
import { framesOf, runTo, startProgram } from './session';

const values = (variables: Variable[]) => Object.fromEntries(variables.map(({ name, value }) => [name, value]));

function atCheckpoint(path: string, count = 1) {
  const run = startProgram(path);
  for (let hit = 0; hit < count; hit++) runTo(run, 'checkpoint');
  const frames = framesOf(run);
  return { run, frames, find: (text: string, frame = frames[0]) => lookUp(frame, text)! };
}

describe.each(RECORDED)('$architecture $compiler $flags', ({ path }) => {
  test('shows globals by type', () => {
    const { frames } = atCheckpoint(path);
    expect(values(globals(frames[0]))).toMatchObject({
      head: expect.stringMatching(/^{next = 0x\w+ <tail>, count = 3, name = 0x\w+ "héad\\n"}$/),
      bits: '{low = 5, middle = -9, wide = 78187493530, flag = true}',
      mixed: '{whole = 16909060, bytes = "\\004\\003\\002\\001", point = {x = -1, y = 2}, ratio = 0.1}',
      colour: 'BLUE',
      mode: 'READABLE | RUNNABLE',
      high: "200 '\\310'",
      negative: "-3 '\\375'",
      largest: '18446744073709551615',
      huge: '-27670116110564327421',
      third: '0.3333333333333333',
      precise: '2.5',
      grid: '{{1, 2, 3}, {4, 5, 6}}',
      table: '{0, 0, 0, 33, 0, 0, 0, 0, ...}',
      word: '"word"',
      hook: expect.stringMatching(/^0x\w+ <checkpoint>$/),
    });
  });

  test.each([
    ['head.next', 'struct node *'],
    ['head.count', 'counter'],
    ['names', 'const char * const [2]'],
    ['grid[1]', 'int [3]'],
    ['&grid[1]', 'int (*)[3]'],
    ['hook', 'void (* volatile)(void)'],
    ['mixed.point', 'struct {...}'],
  ])('spells the type of %s as %s', (text, type) => expect(atCheckpoint(path).find(text).type).toBe(type));

  test('follows paths', () => {
    const { find, frames } = atCheckpoint(path);
    const paths = [
      'head.next->count',
      '(*head.next).count',
      'grid[1][2]',
      'table[head.count]',
      '*&table[0x3]',
      'tail.next->count',
    ];
    expect(paths.map((text) => find(text).value)).toEqual(['7', '7', '6', '33', '33', '<cannot read 0x8>']);
    for (const text of ['unknown', '$x0', '', 'constructor', 'head.', 'table['])
      expect(() => find(text)).toThrow(InputError);
    expect(() => find('head.cuont')).toThrow("struct node has no member 'cuont'. Did you mean 'count'?");
    expect(() => find('*high')).toThrow(InputError);
    expect(() => find('&bits.low')).toThrow(/no address/);
    const table = frames[0].module!.image.symbols.find('table')!.address;
    expect(find('table[3]')).toMatchObject({ address: table + 6, size: 2 });
  });

  test('pages arrays, and gives each child a path that leads back to it', () => {
    const { find } = atCheckpoint(path);
    expect(find('table').indexed).toBe(300);
    expect(values(find('table').children!(298, 100))).toEqual({ '[298]': '0', '[299]': '-1' });
    const visit = (variable: Variable): void => {
      expect(find(variable.path!).value).toBe(variable.value);
      variable.children?.().forEach(visit);
    };
    ['*&head', 'mixed', 'grid', 'names'].map((text) => find(text)).forEach(visit);
  });

  test('sets scalars, and leaves their neighbours alone', () => {
    const { find } = atCheckpoint(path);
    const edits = {
      'bits.middle': '-64',
      colour: 'GREEN',
      mode: 'READABLE | WRITABLE',
      third: '-1.5e3',
      precise: '0.25',
      'word[0]': "'c'",
      'head.next': 'NULL',
    };
    expect(Object.entries(edits).map(([text, value]) => find(text).set!(value).value)).toEqual([
      '-64',
      'GREEN',
      'READABLE | WRITABLE',
      '-1500',
      '0.25',
      "99 'c'",
      '0x0',
    ]);
    expect(find('bits').value).toBe('{low = 5, middle = -64, wide = 78187493530, flag = true}');
    expect(() => find('bits.low').set!('8')).toThrow('8 does not fit in 3 bits.');
    expect(() => find('colour').set!('PINK')).toThrow(/PINK/);
    expect(find('head').set).toBeUndefined();
  });

  test('gives each inlined call and each recursive call its own locals', () => {
    const { frames, find } = atCheckpoint(path);
    expect(frames.map(({ name }) => name)).toEqual(['checkpoint', 'twice', 'nested', 'walk', 'walk', 'main', '_start']);
    expect(frames.map(hasVariables)).toEqual([true, true, true, true, true, true, false]);
    expect(values(locals(frames[1]))).toEqual({ value: '9', doubled: '18' });
    expect([3, 4].map((index) => find('depth', frames[index]).value)).toEqual(['1', '0']);
    expect(locals(frames[4]).map(({ name }) => name)).toEqual([
      'node',
      'depth',
      'visits',
      'limit',
      'total (shadowed)',
      'total',
    ]);
  });

  test('recovers a parameter that its function has not kept', () => {
    const { frames, find } = atCheckpoint(path, 3);
    expect(frames[1].name).toBe('forgets');
    expect(find('passed', frames[1]).value).toBe('48');
  });

  test('can read the parameters after the prologue', () => {
    const run = startProgram(path);
    const { image } = run.machine.current.process.modules[0];
    const stop = afterPrologue(image, image.symbols.find('pieces')!.address);
    runTo(run, 'pieces');
    if (run.machine.current.registers.pc !== stop) run.advance(100, new Set([stop]));
    const [frame] = framesOf(run);
    expect(values(locals(frame))).toEqual({ pair: '{first = 6, second = 7}', scale: '3.5' });
    expect(lookUp(frame, 'pair.second')!.set!('8').value).toBe('8');
  });

  test('gives scenario expressions the signedness of a variable', () => {
    const { machine } = atCheckpoint(path).run;
    expect(['high', 'negative'].map((name) => machine.contextOf(machine.current).value(name))).toEqual([200n, -3n]);
  });
});

test('says what has been optimised out, and does not offer to set it', () => {
  const { frames, find } = atCheckpoint(RECORDED[0].path);
  expect(find('node', frames[3])).toMatchObject({ value: '<optimised out>', set: undefined, address: undefined });
  expect(() => find('node->count', frames[3])).toThrow('A value on the way is unavailable: optimised out.');
  expect(() => find('limit', frames[3]).set!('1')).toThrow(/optimised this away/);
  expect(() => find('depth', frames[3]).set!('1')).toThrow(/only in the innermost frame/);
});
