import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../core/architectures';
import { callStack } from '../../../core/inspect/call-stack';
import { connect } from '../../debug-adapter/fixtures';
import { startText } from '../../core/kernels/linux/support';
import { examplePath } from '../../core/kernels/redox/support';

describe.each(ARCHITECTURES)('%s', (architecture) => {
  test("F5 stops on each signal breakpoint, and shows Redox's own state", async () => {
    const editor = connect();
    const why = async () => (await editor.ask('exceptionInfo', { threadId: editor.stop.threadId })).exceptionId;
    const filters = ['arrived', 'deferred', 'delivered', 'handled', 'returned'];
    await editor.launch({ scenario: examplePath(architecture, 'inhibit') }, () => editor.filters(...filters));
    const stops = [];
    do {
      stops.push(await why());
      if (stops.at(-1) === 'deferred') {
        expect(await editor.scope('Deferral')).toMatchObject({ refcount: '2', thread_pending: '[SIGUSR1]' });
        expect(await editor.scope('Signals')).toMatchObject({
          'ctl[0]': 'pending {SIGUSR1}, allowed all',
          'ctl[1]': 'pending {}, allowed all',
          inhibit: 'set',
          ring: '[], 0 of 32',
        });
        expect(await editor.scope('Kernel')).toMatchObject({ incoming: 'put off by the inhibit bit' });
      } else if (stops.at(-1) === 'handled') {
        const names = (await editor.frames()).map(({ name }) => name).join(' < ');
        expect(names).toMatch(/^<signal frame>.* < .*open_file.* < main/);
      }
    } while (await editor.move('continue'));
    expect(stops.join(' ')).toBe('arrived delivered handled returned arrived deferred handled returned');
  });

  test.each(['redox_resume', 'redox_tail', 'redox_tail_jump'])(
    'with a second signal at %s, the call stack reaches the interrupted code from every instruction',
    (place) => {
      const text = fs.readFileSync(examplePath(architecture, 'altstack'), 'utf8');
      const run = startText(text.replace('SIGUSR2 anywhere during work', `SIGUSR2 at ${place}`));
      const { machine } = run;
      const [work, back] = ['work', 'back'].map((label) => Number(machine.contextOf(machine.current).value(label)));
      while (machine.current.registers.pc !== work) run.advanceTo(machine.steps + 1);
      const start = machine.steps;
      while (machine.current.registers.pc !== back) {
        const frames = [...callStack(machine.current, machine.instructionSet, machine.kernel.view)];
        const outermost = frames.slice(-2).map(({ pc }) => pc);
        expect(outermost, `${frames[0].source?.file}:${frames[0].source?.line}`).toEqual([work, back]);
        run.advanceTo(machine.steps + 1);
      }
      expect(machine.steps - start).toBeGreaterThan(200);
    },
  );
});
