import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { atEntry, connect, example } from '../../../debug-adapter/fixtures';

const SYSCALL = ['syscall_dispatch', '---- syscall ----', 'zx_vdso', 'zx_port_wait', 'main'];
const DEQUEUE = ['PortDispatcher::Dequeue', 'sys_port_wait', ...SYSCALL];
const INTERRUPT = ['interrupt_handler', '---- interrupt ----'];
const PREAMBLE = ['WaitQueue::BlockEtcPreamble', 'WaitQueue::BlockEtc', ...DEQUEUE];
const POSTAMBLE = ['WaitQueue::BlockEtcPostamble', 'WaitQueue::BlockEtc', ...DEQUEUE];

/** Without the frames of the library's macros, and what follows a name. */
async function stackOf(editor) {
  const names = (await editor.frames()).map(({ name }) => name);
  return names.filter((name) => !name.includes('zx_blocking_call')).map((name) => name.replace(/ [([].*/, ''));
}

/** The stacks that Step In shows, from the request's arrival to `suspend_self`, each with its status. */
async function walk(scenario) {
  const editor = await atEntry(scenario, 'arrived');
  await editor.move('continue');
  const stops = [];
  do stops.push([await stackOf(editor), (await editor.scope('Deferral')).kernel_status]);
  while (stops.at(-1)[0][0] !== 'suspend_self' && (await editor.move('stepIn')));
  return stops;
}

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const named = (name) => example(`zircon/${architecture}/${name}`);
  const NONE = 'unavailable';
  const RETRY = 'ZX_ERR_INTERNAL_INTR_RETRY';
  const unwinding = (stack, status) =>
    stack.slice(0, stack.indexOf('syscall_dispatch') + 1).map((_, index) => [stack.slice(index), status]);
  const SUSPENDING = [['suspend_self', ...SYSCALL], NONE];

  test("the document's stacks: in user mode", async () => {
    expect(await walk(named('suspend-in-user-mode'))).toEqual([
      [[...INTERRUPT, 'main'], NONE],
      [['suspend_self', ...INTERRUPT, 'main'], NONE],
    ]);
  });

  test("the document's stacks: before blocking", async () => {
    expect(await walk(named('suspend-before-blocking'))).toEqual([
      [[...INTERRUPT, ...DEQUEUE], NONE],
      [DEQUEUE, NONE],
      [PREAMBLE.slice(1), NONE],
      [PREAMBLE, NONE],
      ...unwinding(PREAMBLE.slice(1), RETRY),
      SUSPENDING,
    ]);
  });

  test("the document's stacks: while blocked", async () => {
    expect(await walk(named('suspend-while-blocked'))).toEqual([...unwinding(POSTAMBLE, RETRY), SUSPENDING]);
  });

  test("the document's stacks: after unblocking", async () => {
    expect(await walk(named('suspend-after-unblocking'))).toEqual([
      [[...INTERRUPT, ...DEQUEUE], 'ZX_OK'],
      ...unwinding(DEQUEUE, 'ZX_OK'),
      SUSPENDING,
    ]);
  });

  test('each signal breakpoint stops, and says what happened', async () => {
    const editor = await atEntry(
      named('suspend-before-blocking'),
      'arrived',
      'deferred',
      'delivered',
      'handled',
      'returned',
    );
    const stops = [];
    while (await editor.move('continue')) {
      const { exceptionId, description } = await editor.ask('exceptionInfo', { threadId: editor.stop.threadId });
      const { thread_signals, thread_state } = await editor.scope('Deferral');
      stops.push([exceptionId, thread_signals, thread_state]);
      if (exceptionId === 'handled')
        expect(description).toBe('Thread main acts on SUSPEND: the thread suspends itself.');
    }
    expect(stops).toEqual([
      ['arrived', 'THREAD_SIGNAL_SUSPEND', 'THREAD_RUNNING'],
      ['deferred', 'THREAD_SIGNAL_SUSPEND', 'THREAD_RUNNING'],
      ['delivered', 'THREAD_SIGNAL_SUSPEND', 'THREAD_RUNNING'],
      ['handled', 'none', 'THREAD_SUSPENDED'],
      ['arrived', 'none', 'THREAD_RUNNING'],
      ['returned', 'none', 'THREAD_RUNNING'],
    ]);
  });

  test('the scopes and hover speak of requests', async () => {
    const editor = await atEntry(named('vcpu-exit'), 'deferred');
    await editor.move('continue');
    expect(await editor.scope('Deferral')).toMatchObject({ kernel_function: 'Vcpu::Enter', locks_held: '1' });
    expect(await editor.scope('Signals')).toMatchObject({
      THREAD_SIGNAL_SUSPEND: 'set',
      'next safe point': 'the return from syscall_dispatch',
    });
    expect(await editor.evaluate('SUSPEND', 'hover')).toMatch(/deferred, pending; action: the thread stops/);
    expect(await editor.evaluate('thread_state', 'hover')).toBe('THREAD_RUNNING');
  });

  test('F5 on forced-kill ends at the deadlock', async () => {
    const editor = connect();
    await editor.launch({ scenario: named('forced-kill') }, () => editor.filters('failure'));
    expect(await stackOf(editor)).toContain('Mutex::Acquire');
    const objects = (await editor.variables(await editor.scopeReference('Kernel'))).find(
      ({ name }) => name === 'objects',
    );
    const [port] = await editor.variables(objects.variablesReference);
    expect(port.value).toBe('lock held by main, which is dead; 0 queued');
  });
});
