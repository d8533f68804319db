import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { temporaryFile } from '../support/folders';
import { connectToProcess, example, fixture } from './fixtures';

async function stepInUntil(editor, routine) {
  for (let steps = 0; steps < 200; steps++) {
    await editor.move('stepIn');
    const names = (await editor.frames()).map(({ name }) => name);
    if (names[0] === routine) return names;
  }
  throw new Error(`Step In never came to ${routine}`);
}

describe.each([
  ['arm64', /^str xzr, \[x0\]$/],
  ['x86-64', /^mov.*\(%rax\)$/],
])('on %s', (architecture, store) => {
  test('F5 leads from the arrival to the deferred fault, and on into both handlers', async () => {
    const editor = connectToProcess();
    const why = async () => (await editor.ask('exceptionInfo', { threadId: 1 })).exceptionId;
    const arrival = await editor.launch({ scenario: example(`fex/${architecture}/deferred`) });
    expect([arrival.reason, await why(), await editor.line()]).toEqual(['exception', 'arrived', 'nop']);
    expect(arrival.text).toMatch(/^SIGUSR1 arrived for thread main at compile.* refcount is 1/);
    expect(await editor.scope('Deferral')).toEqual({
      refcount: '1',
      fault_page: expect.stringMatching(/^rw- 0x/),
      queue: '[]',
    });
    expect(await editor.evaluate('SIGUSR1', 'hover')).not.toMatch('deferred');

    await editor.move('continue');
    expect([await why(), await editor.line()]).toEqual(['deferred_fault', expect.stringMatching(store)]);
    const frames = await editor.frames();
    expect(frames.map(({ name }) => name)).toEqual(['fex_exit [macro]', expect.stringMatching(/^main/)]);
    const { scopes } = await editor.ask('scopes', { frameId: frames[0].id });
    expect(scopes.map(({ name }) => name)).toEqual(['Deferral', 'Signals', 'Registers', 'Kernel']);
    expect(await editor.scope('Deferral')).toEqual({
      refcount: '0',
      fault_page: expect.stringMatching(/^--- 0x/),
      queue: '[SIGUSR1]',
    });
    expect(await editor.evaluate('SIGUSR1', 'hover')).toMatch(/^SIGUSR1 \(10\): deferred; action: fex_host_handler/);

    await editor.move('stepIn');
    expect((await editor.frames()).slice(0, 3)).toMatchObject([
      { name: 'fex_host_handler' },
      { name: '<signal frame: SIGSEGV>' },
      { name: 'fex_exit [macro]', line: frames[0].line },
    ]);
    expect((await stepInUntil(editor, 'on_usr1')).slice(-2)).toEqual(frames.map(({ name }) => name));
    expect((await editor.scope('Deferral')).queue).toBe('[]');

    await editor.move('continue');
    expect(await why()).toBe('deferred_fault');
    expect(await editor.move('continue')).toBeUndefined();
    expect(editor.output('console')).toMatch(/^pass after/m);
    await editor.ask('disconnect');
    expect(await editor.gone).toBe(0);
  });

  test('the built adapter can disassemble', async () => {
    const editor = connectToProcess();
    await editor.launch({ scenario: example(`fex/${architecture}/deferred`) });
    const [{ instructionPointerReference: memoryReference }] = await editor.frames();
    const { instructions } = await editor.ask('disassemble', { memoryReference, instructionCount: 1 });
    expect(instructions).toMatchObject([{ instruction: 'nop' }]);
  });
});

/** The handler's increment is lost if it lands between the load and the store. `loops` sets the size of the search. */
const lostUpdate = (loops, signals = 1) => `arch arm64
use fex
asm {
main:
    stp x29, x30, [sp, #-16]!
    bl fex_init
    mov x0, #SIGUSR1
    adr x1, add_one
    bl fex_sigaction
    bl work
    ldp x29, x30, [sp], #16
    ret
work:
    ldr x5, =${loops}
1:  subs x5, x5, #1
    b.ne 1b
    adr x6, total
    ldr x7, [x6]
    add x7, x7, #1
    str x7, [x6]
    ret
add_one:
    adr x1, total
    ldr x2, [x1]
    add x2, x2, #1
    str x2, [x1]
    ret
.data
total: .quad 0
}
${'signal SIGUSR1 anywhere during work\n'.repeat(signals)}
expect u64[&total] == 2
`;

test('with expect failure, F5 finds the failing schedule, and Step Back walks to where the signal landed', async () => {
  const editor = connectToProcess();
  const scenario = temporaryFile('lost.sigstep', `${lostUpdate(1)}expect failure assertion\n`);
  await editor.launch({ scenario });
  const landing = [editor.step, await editor.line()];
  expect(landing[1]).toMatch(/^(add|str) x7/);
  await editor.move('continue');
  expect((await editor.ask('exceptionInfo', { threadId: 1 })).exceptionId).toBe('failure');
  const reasons = [];
  while (editor.step > landing[0]) reasons.push((await editor.move('stepBack')).reason);
  expect([editor.step, await editor.line()]).toEqual(landing);
  expect(reasons).toEqual(['step', 'step', 'exception']);
});

describe('no process outlives its client', () => {
  const endlessSearch = () => temporaryFile('long.sigstep', `${lostUpdate(1e6, 3)}expect failure deadlock\n`);

  async function running(scenario) {
    const editor = connectToProcess();
    await editor.ask('initialize');
    await editor.ask('launch', { scenario });
    await editor.ask('configurationDone');
    expect((await editor.ask('threads')).threads).toHaveLength(1);
    return editor;
  }

  async function searching() {
    const editor = connectToProcess();
    await editor.ask('initialize', { supportsProgressReporting: true });
    const launch = editor.ask('launch', { scenario: endlessSearch() }).catch(({ message }) => message);
    const [{ body }] = await once(editor, 'progressStart');
    return { editor, launch, progressId: body.progressId };
  }

  test('a disconnect during a run', async () => {
    const editor = await running(fixture('endless'));
    await editor.ask('disconnect');
    expect(await editor.gone).toBe(0);
  });

  test('a client that vanishes during a run', async () => {
    expect(await (await running(fixture('endless'))).close()).toBe(0);
  });

  test('a terminate during a run', async () => {
    const editor = await running(fixture('endless'));
    expect(await editor.move('terminate')).toBeUndefined();
  });

  test('a client that vanishes during the search', async () => {
    expect(await (await searching()).editor.close()).toBe(0);
  });

  test('a search can be cancelled, by request or by its progress', async () => {
    const { editor, launch, progressId } = await searching();
    await editor.ask('cancel', { progressId });
    expect(await launch).toBe('cancelled');
    const again = editor.ask('launch', { scenario: endlessSearch() }).catch(({ message }) => message);
    await editor.ask('cancel', { requestId: 4 });
    expect(await again).toBe('cancelled');
  });
});
