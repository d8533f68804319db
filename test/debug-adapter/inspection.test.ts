import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../core/architectures';
import { lineOf } from '../support/debug-client';
import { temporaryFile } from '../support/folders';
import { atEntry, example, fixture, Transcript } from './fixtures';

const HOVERS = {
  arm64: [
    'x19',
    '$w19',
    'X0',
    'x20',
    'z',
    '[x20]',
    '[x20, #8]',
    '[x20, w19, uxtw #2]',
    '[x20], #16',
    '[x19]',
    '#SYS_write',
  ],
  'x86-64': [
    ...['%rbx', 'bl', '$rax', 'zf', 'total(%rip)', 'total(,%rbx,4)', '$SYS_write', '$3', '%fs:8', '(%rbx)'],
    ...['qword ptr [rip + total]', 'byte ptr greeting[rbx]', '[total + rbx*4]'],
  ],
};

async function atArrival(architecture) {
  const editor = await atEntry(fixture(`calls-${architecture}`), 'arrived');
  await editor.move('continue');
  return editor;
}

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const counter = architecture === 'arm64' ? 'x19' : 'rbx';

  test('hover and the Debug Console', async () => {
    const transcript = new Transcript(await atArrival(architecture));
    transcript.heading('Hover');
    await transcript.evaluations('hover', ...HOVERS[architecture], 'count', 'SIGUSR1', 'main', 'twice', 'total', 'cmp');
    transcript.heading('Expressions');
    await transcript.evaluations(
      'repl',
      `$${counter} * 10 + count`,
      'pending(SIGUSR1)',
      'arrived',
      '1 +',
      '1 / 0',
      '$nope',
    );
    transcript.heading('Commands');
    await transcript.evaluations('repl', 'help', 'dump greeting 6', 'dump &total, 16', 'dump 0', 'events', 'schedule');
    await transcript.evaluations(
      'repl',
      'set count = -5',
      'schedule',
      'goto nowhere',
      'goto',
      'signal SIGNONE',
      'signal 10 to nobody',
    );
    transcript.check(`evaluation-${architecture}`);
  });

  test("registers are hexadecimal, flags go by name, and an outer frame has the interrupted code's", async () => {
    const editor = await atArrival(architecture);
    const interrupted = await editor.scope('Registers');
    expect(interrupted[counter]).toBe('0x2');
    expect(interrupted.flags).toMatch(/^\[[A-Z ]*\]$/);
    await editor.move('stepIn');
    expect((await editor.frames()).map(({ name }) => name)).toEqual([
      'on_usr1',
      '<signal frame: SIGUSR1>',
      'main (landing)',
    ]);
    expect(await editor.scope('Registers', 2)).toEqual(interrupted);
    expect(await editor.scope('Registers', 0)).not.toEqual(interrupted);
  });

  test('a value that is set stays set on each replay, and starts a new future', async () => {
    const editor = await atArrival(architecture);
    const edited = editor.step;
    await editor.move('sigstep/goToStep', { step: edited + 10 });
    await editor.move('sigstep/goToStep', { step: edited });
    const variablesReference = await editor.scopeReference('Registers');
    const set = (name, value) => editor.ask('setVariable', { variablesReference, name, value });
    expect(await set(counter, '0x10 + count')).toMatchObject({ value: '0x12' });
    await expect(set('flags', '1')).rejects.toThrow('flags cannot be set');
    await expect(editor.evaluate('set u8[&seen] = 256')).rejects.toThrow('256 does not fit in 8 bits');

    await editor.move('sigstep/goToStep', { step: edited - 1 });
    expect(await editor.evaluate(counter)).toBe('0x2');
    await editor.move('sigstep/goToStep', { step: 0 });
    await editor.move('sigstep/goToStep', { step: edited + 1 });
    expect(await editor.evaluate(counter)).toBe('0x12');
    await expect(editor.ask('sigstep/schedule')).rejects.toThrow(`${counter} was set at step ${edited}`);
    await editor.move('continue');
    expect(editor.output('console')).toMatch(/^fail/m);
  });

  test('memory can be read and written, and the guest prints it once however often it is replayed', async () => {
    const editor = await atArrival(architecture);
    const { memoryReference } = await editor.ask('evaluate', { expression: 'greeting' });
    const read = async (args) => editor.ask('readMemory', { memoryReference, count: 5, ...args });
    expect(atob((await read()).data)).toBe('hello');
    expect(await read({ memoryReference: '0x10', count: 64 })).toEqual({
      address: '0x10',
      data: '',
      unreadableBytes: 64,
    });
    await expect(editor.ask('writeMemory', { memoryReference: '0x10', data: 'AA==' })).rejects.toThrow(
      'Nothing is mapped',
    );

    const here = editor.step;
    const runAndComeBack = async () => {
      await editor.move('sigstep/goToStep', { step: 1e9 });
      await editor.move('sigstep/goToStep', { step: here });
    };
    await runAndComeBack();
    await runAndComeBack();
    expect(editor.output('stdout')).toBe('hello\n');
    await editor.ask('writeMemory', { memoryReference, offset: 1, data: btoa('u') });
    await runAndComeBack();
    await runAndComeBack();
    expect(editor.output('stdout')).toBe('hello\nhullo\n');
  });

  test('disassembly is as long as was asked, and its middle is the instruction that was named', async () => {
    const editor = await atArrival(architecture);
    const [{ instructionPointerReference: pc, line }] = await editor.frames();
    const list = async (memoryReference, instructionOffset, instructionCount) =>
      (await editor.ask('disassemble', { memoryReference, instructionOffset, instructionCount })).instructions;
    const listing = await list(pc, -200, 400);
    expect(listing).toHaveLength(400);
    expect(listing[200]).toMatchObject({
      address: pc,
      line,
      symbol: 'landing',
      instruction: expect.stringMatching(/^cmp/),
    });
    expect(listing[199].instruction).toMatch(/^(bl|call)/);
    expect(listing[0].presentationHint).toBe('invalid');
    expect((await list(pc, 2, 3)).map(({ address }) => address)).toEqual(
      listing.slice(202, 205).map(({ address }) => address),
    );
    expect(await list('0x0', -3, 5)).toHaveLength(5);
  });

  test('inline values are the registers and watches that a line touches', async () => {
    const scenario = example(`fex/${architecture}/deferred`);
    const editor = await atEntry(scenario, 'arrived');
    await editor.move('continue');
    const [{ id: frameId }] = await editor.frames();
    const line = lineOf(scenario, 'fex_enter');
    const { values } = await editor.ask('sigstep/inlineValues', { frameId, startLine: line, endLine: line + 2 });
    expect(values).toEqual([{ line, text: expect.stringMatching(/^refcount = 1, .*(x28|r14) = 0x/) }]);
  });
});

test('completion knows where in an expression it is', async () => {
  const editor = await atArrival('arm64');
  const complete = async (text, column = text.length + 1) =>
    (await editor.ask('completions', { text, column })).targets.map(({ label, length }) => `${label}:${length}`);
  expect(await complete('1 + $x3')).toEqual(['$x3:3', '$x30:3']);
  expect(await complete('count(def')).toEqual(['deferred_fault:3']);
  expect(await complete('signal SIGUS')).toEqual(['SIGUSR1:5', 'SIGUSR2:5']);
  expect(await complete('signal SIGUSR1 to ')).toEqual(['main:0', 'process:0']);
  expect(await complete('twi + 1', 4)).toEqual(['twice:3']);
  expect(await complete('got')).toEqual(['goto:3']);
});

test('each format of a watch', async () => {
  const scenario = temporaryFile(
    'formats.sigstep',
    `arch arm64
    asm {
    main: ret
    .data
    .balign 4096
    records: .long SIGALRM, 0, -1; .zero 12; .quad 77; .zero 96
             .long SIGSEGV, 0, 1, 0; .quad 0x1234; .zero 104
    }
    watch plain = -3
    watch in_hex = 255 as hex
    watch one = 10 as signal
    watch several = 1 << 9 | 1 << 13 as signals
    watch page = &records as page
    watch hole = 0 as page
    watch queue = &records as siginfo[2]
    watch wild = &records as siginfo[1 << 40]
    watch unreadable = u64[0]`,
  );
  const editor = await atEntry(scenario);
  expect(await editor.scope('Deferral')).toEqual({
    plain: '-3',
    in_hex: '0xff',
    one: 'SIGUSR1',
    several: '[SIGUSR1, SIGALRM]',
    page: `rw- ${await editor.evaluate('&records')}`,
    hole: 'unmapped 0x0',
    queue: '[SIGALRM, SIGSEGV]',
    wild: 'unavailable',
    unreadable: 'unavailable',
  });
  const records = await editor.variables((await editor.ask('evaluate', { expression: 'queue' })).variablesReference);
  const fieldsOf = async ({ variablesReference }) =>
    (await editor.variables(variablesReference)).map(({ name, value }) => `${name} ${value}`);
  expect(await fieldsOf(records[0])).toEqual(['si_signo 14', 'si_code -1 (SI_QUEUE)', 'si_pid 0', 'si_value 77']);
  expect(await fieldsOf(records[1])).toEqual(['si_signo 11', 'si_code 1', 'si_addr 0x1234']);
});
