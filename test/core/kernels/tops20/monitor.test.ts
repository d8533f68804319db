import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { check, run, told, verdictOf } from './support';

/** Turns the interrupt system on. `routines` gives each channel its level and label. */
function program(routines, body, rest = '') {
  const entries = Array.from({ length: 36 }, (_, channel) => {
    const [level, label] = routines[channel] ?? [0, 0];
    return `.quad ${label} + (${level} << CHNTAB_LEVEL_SHIFT)`;
  });
  const mask = Object.keys(routines).reduce((sum, channel) => sum | (1n << BigInt(channel)), 0n);
  return `main:
    monitor SIR, FHSLF, levtab, chntab
    monitor AIC, FHSLF, ${mask}
    monitor EIR, FHSLF
    ${body}
    ret
    ${rest}
    .data
    levtab: .quad level1, level2, level3
    level1: .zero 40
    level2: .zero 40
    level3: .zero 40
    chntab: ${entries.join('\n')}`;
}
const saying = (...letters) => letters.map((letter) => `${letter}: say ${letter}\n monitor DEBRK`).join('\n');
const [ICAOV, ICILI, ICIRD, ICIWR] = [6, 15, 16, 17];

describe.each(ARCHITECTURES)('%s', (architecture) => {
  async function passes(code, statements = '') {
    const report = await run(architecture, code, statements);
    expect(verdictOf(report)).toBe('pass');
    return report;
  }
  const failureOf = async (code, statements = '') => (await run(architecture, code, statements)).failure?.message;

  test('the highest level goes first, and within a level the lowest channel', async () => {
    const routines = { 1: [3, 'p'], 2: [2, 'q'], 3: [2, 'r'], 35: [1, 's'] };
    const { output } = await passes(program(routines, 'monitor IIC, FHSLF, 0x80000000e', saying('p', 'q', 'r', 's')));
    expect(output).toBe('sqrp');
  });

  test('a level locks out itself and those below until its DEBRK, but not those above', async () => {
    const routines = { 1: [1, 'p'], 2: [2, 'q'], 3: [3, 'r'], 4: [2, 'outer'] };
    const outer = 'outer: monitor IIC, FHSLF, 0xe\n monitor RWM, FHSLF\n asked: say o\n monitor DEBRK\n';
    const { output } = await passes(
      program(routines, 'monitor IIC, FHSLF, 0x10', outer + saying('p', 'q', 'r')),
      'assert AC1 == 0xc && AC2 == 1 << 2 && !blocked(1) && blocked(2) && blocked(3) && pending(3) at asked',
    );
    expect(output).toBe('poqr');
  });

  test('DIR holds interrupts until EIR, two on one channel are one, and DIC discards', async () => {
    const body = `monitor DIR, FHSLF
      monitor IIC, FHSLF, 6
      monitor IIC, FHSLF, 0xa
      monitor DIC, FHSLF, 4
      monitor RCM, FHSLF
      asked: say m
      monitor EIR, FHSLF`;
    const code = program({ 1: [2, 'p'], 2: [2, 'q'] }, body, saying('p', 'q'));
    const { output, events } = await passes(code, 'assert AC1 == 2 at asked');
    expect(output).toBe('mp');
    expect(events.filter(({ name }) => name !== 'arrived').map(told)).toEqual([
      ...['masked SIGHUP', 'masked SIGINT', 'merged SIGHUP', 'dropped SIGQUIT', 'dropped SIGINT'],
      ...['delivered SIGHUP', 'returned SIGHUP'],
    ]);
  });

  test.each([
    ['an instruction', 'next: nop', 'signal SIGHUP at next', 1],
    ['a JSYS that waits', 'monitor WAIT\n next:', 'signal SIGHUP when blocked', 0],
    ['an IIC', 'monitor IIC, FHSLF, 2\n next:', '', 0],
    ['a JSYS that has finished', 'monitor RCM, FHSLF\n next:', 'signal SIGHUP at next', 1],
    ['an illegal instruction', 'illegal\n next:', '', 0],
    ['a failing JSYS', 'monitor EIR, 5\n next:', '', 0],
    [
      'a bad read, which has not completed',
      architecture === 'arm64' ? 'next: ldr x0, [x9]' : 'next: mov 0, %eax',
      '',
      1,
    ],
  ])('the saved PC and its mode for %s', async (_, body, signal, user) => {
    const routines = { 1: [2, 'stop'], [ICILI]: [2, 'stop'], [ICIRD]: [2, 'stop'] };
    const rule = `assert u64[&level2 + 8] == next && u64[&level2] >> PC_USR_BIT == ${user} at stop`;
    await passes(program(routines, body, 'stop: monitor HALTF'), `${signal}\n${rule}`);
  });

  test.each([
    ['its own PC continues it', '', 'deadlock'],
    ['user mode aborts it', 'put level2, PC_USR', 'next'],
    ['another PC aborts it', 'put level2+8, other', 'other'],
  ])('a DEBRK from a JSYS to %s', async (_, change, outcome) => {
    const code = program(
      { 1: [2, 'p'] },
      'monitor WAIT\n say next\n ret\n other: say other',
      `p: ${change}\n monitor DEBRK`,
    );
    const { output, failure, events } = await run(architecture, code, 'signal SIGHUP when blocked');
    expect(output || failure.kind).toBe(outcome);
    expect(events.some(({ name }) => name === 'interrupted')).toBe(outcome !== 'deadlock');
  });

  test.each([
    [
      'inside the interrupt code',
      { 1: [2, 'p'], [ICIWR]: [2, 'p'] },
      'monitor IIC, FHSLF, 2',
      'level 2 has had no DEBRK',
    ],
    ['with the system off', { [ICIWR]: [2, 'p'] }, 'monitor DIR, FHSLF\n go p', 'the interrupt system is off'],
    ['on an inactive channel', {}, 'go p', 'channel 17 is not active'],
    ['on a channel with no level', { [ICIWR]: [0, 'p'] }, 'go p', 'channel 17 has no level in CHNTAB'],
  ])('a panic %s ends the process', async (_, routines, body, why) => {
    const message = await failureOf(program(routines, body, 'p: put 0, 0'));
    expect(message).toBe(`The process was killed by SIGBUS: cannot write 0x0, while ${why}`);
  });

  test('a panic at a higher level is taken from inside a lower one', async () => {
    const code = program(
      { 1: [2, 'p'], [ICIWR]: [1, 'q'] },
      'monitor IIC, FHSLF, 2',
      'p: put 0, 0\n q: monitor HALTF, 7',
    );
    await passes(code, 'expect exit 7');
  });

  test("an instruction's own interrupt goes before one that lands right after it", async () => {
    const code = program({ 1: [2, 'p'], [ICILI]: [2, 'q'] }, 'illegal', saying('p', 'q'));
    expect((await passes(code, 'signal SIGHUP when count(fault) == 1')).output).toBe('qp');
  });

  test('a LEVTAB that points nowhere ends the process', async () => {
    const code = program({ 1: [2, 'p'] }, 'put levtab+8, 64\n monitor IIC, FHSLF, 2', saying('p'));
    expect(await failureOf(code)).toMatch(/LEVTAB gives level 2 no place for its PC: cannot write 0x40$/);
  });

  test.each([
    ['DEBRK', 'DBRKX1'],
    ['AIC, FHSLF+2', 'FRKHX1'],
    ['SIR, FHSLF, 0, 0', 'SIRX1'],
    ['SIN, 5', 'DESX1'],
    ['CLOSF, 5', 'DESX1'],
    ['0', 'ILINS2'],
  ])('%s fails with %s, to the ERJMP after it', async (call, error) => {
    const code = `main: go 2f\n 1: monitor GETER, FHSLF\n ret\n 2: monitor ${call}\n on_error 1b\n illegal`;
    await passes(code, `expect AC2 == ${error}`);
  });

  test('with no ERJMP, a failure is +1 for a JSYS that skips, and an illegal instruction for any other', async () => {
    await passes('main: monitor CLOSF, 5\n ret\n illegal', 'expect AC1 == DESX1');
    await passes('main: monitor CLOSF, PRIIN\n illegal\n ret');
    expect(await failureOf('main: monitor SOUT, 5\n ret')).toMatch(
      /SIGILL: SOUT failed with no ERJMP after it \(DESX1/,
    );
  });

  test('SKPIR skips if the system is on, and SIBE if there is no input', async () => {
    await passes(
      `main: monitor SKPIR, FHSLF\n go 1f\n illegal
      1: monitor EIR, FHSLF\n monitor SKPIR, FHSLF\n illegal
      monitor SIBE, PRIIN\n illegal
      monitor STI, PRIIN, 1\n monitor SIBE, PRIIN\n ret\n illegal`,
      'expect AC2 == 1',
    );
  });

  test('a JSYS that the model lacks makes the verdict incomplete', async () => {
    const report = await run(architecture, 'main: monitor 020\n on_error 1f\n 1: ret');
    expect(verdictOf(report)).toMatch(/^incomplete.*JSYS 20 \(octal\)/);
  });

  test.each([
    ['exactly', '-3, 2', 3, 0],
    ['up to a terminator', '5, 2', 2, 3],
    ['up to a count', '1, 2', 1, 0],
    ['up to a NUL', '0', 4, 0],
  ])('SIN reads %s, and leaves its ACs at what is left', async (_, rest, read, left) => {
    const typed = [1, 2, 3, 0, 5].map((byte) => `monitor STI, PRIIN, ${byte}`).join('\n');
    const code = `main: ${typed}\n monitor SIN, PRIIN, buffer, ${rest}\n ret`;
    await passes(code, `expect AC2 == &buffer + ${read} && AC3 == ${left} && u8[&buffer] == 1 && u8[&buffer + 4] == 0`);
  });

  test('SOUT waits for the terminal to drain, and can be interrupted there', async () => {
    const text = 'x'.repeat(70);
    const rest = `p: monitor HALTF\n .data\n text: .asciz "${text}"\n .text`;
    const code = program({ 1: [2, 'p'] }, 'monitor SOUT, PRIOU, text', rest);
    expect((await passes(code)).output).toBe(text);
    expect((await passes(code, 'signal SIGHUP when blocked\nassert AC2 == &text + 32 at p')).output).toHaveLength(32);
  });

  test('a full input buffer refuses more', async () => {
    const code = 'main: monitor STI, PRIIN\n on_error 1f\n go main\n 1: monitor GETER, FHSLF\n ret';
    await passes(code, 'expect AC2 == IOX33');
  });

  test('each fork has an interrupt system of its own, and can interrupt another', async () => {
    const rest =
      'p: put level2, PC_USR\n monitor DEBRK\n other: monitor SIN, PRIIN, buffer, -1\n monitor IIC, FHSLF+1, 2\n monitor IIC, FHSLF, 2\n ret';
    const code = program({ 1: [2, 'p'] }, 'monitor STI, PRIIN\n monitor WAIT', rest);
    const threads = 'thread main at main\nthread other at other\n';
    await passes(code, `${threads}expect count(delivered) == 1 && count(dropped) == 1`);
    // The interrupt may come before the WAIT, and the checker has to find that.
    expect((await check(architecture, code, threads)).failure.message).toMatch(/main waits in WAIT for an interrupt/);
  });
});

test('a division by zero goes on at the next instruction, with or without an interrupt', async () => {
  const body = 'xor %ecx, %ecx\n div %ecx\n say m';
  expect((await run('x86-64', program({ [ICAOV]: [2, 'p'] }, body, saying('p')))).output).toBe('pm');
  expect((await run('x86-64', program({}, body))).output).toBe('m');
});

test('a signal that TOPS-20 lacks is a diagnostic', async () => {
  for (const name of ['SIGKILL', 'CHANNEL36', 'constructor']) {
    expect(verdictOf(await run('arm64', 'main: ret', `signal ${name} at main`))).toMatch(/^invalid.*SIGINT/);
  }
});
