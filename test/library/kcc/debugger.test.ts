import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../core/architectures';
import { connect } from '../../debug-adapter/fixtures';
import { examplePath } from '../../core/kernels/tops20/support';

describe.each(ARCHITECTURES)('%s', (architecture) => {
  async function launch(name, ...filters) {
    const editor = connect();
    await editor.launch({ scenario: examplePath(architecture, name) }, () => editor.filters(...filters));
    return editor;
  }
  const stack = async (editor) => (await editor.frames()).map(({ name }) => name).join(' < ');
  const reason = async (editor) => (await editor.ask('exceptionInfo', { threadId: editor.stop.threadId })).exceptionId;

  test('the signal breakpoints follow a deferred signal to its handler', async () => {
    const editor = await launch('usys-deferred', 'arrived', 'deferred', 'handled');
    const seen = [];
    do {
      const { refcount, _sigpendmask } = await editor.scope('Deferral');
      seen.push(`${await reason(editor)} ${refcount} ${_sigpendmask}`);
    } while (await editor.move('continue'));
    expect(seen).toEqual(['arrived 1 []', 'deferred 1 [SIGINT]', 'arrived 0 [SIGINT]', 'handled 0 []']);
  });

  test("the scopes and the stack show an interrupted JSYS in the monitor's terms", async () => {
    const editor = await launch('usys-jsys-eintr', 'arrived', 'delivered');
    expect(await stack(editor)).toMatch(/^interrupt on channel 2.* < SIN%.* < jsys.* < read.* < main/);
    expect(await editor.scope('Signals')).toMatchObject({ 'waiting channels': '{SIGINT}' });
    await editor.move('continue');
    expect(await editor.scope('Kernel')).toMatchObject({
      mode: 'user',
      'level 1': 'free',
      'level 2': 'SIGINT, saved PC kcc_jsys_return in monitor mode',
      'level 3': 'locked out',
    });
  });

  test.each(['usys-deferred', 'user-immediate', 'interrupt-level'])(
    'in %s the call stack reaches the interrupted code from every instruction',
    async (name) => {
      const editor = await launch(name, 'arrived');
      await editor.filters();
      const stacks = new Set<string>();
      for (let now = await stack(editor); !/^main/.test(now); now = await stack(editor)) {
        stacks.add(now);
        await editor.move('stepIn', { granularity: 'instruction' });
      }
      expect([...stacks].filter((each) => !/\bwork\b[^<]* < main[^<]*$/.test(each))).toEqual([]);
      expect([...stacks]).toContainEqual(expect.stringMatching(/^on_signal.* < <signal frame/));
    },
  );
});
