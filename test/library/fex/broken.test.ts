import { describe, expect, test } from 'vitest';
import { checkFile } from '../../../core/check';
import { nodeFiles, PACKAGE_ROOT } from '../../../host/node-files';

const told = ({ name, signal }) => `${name} ${signal}`;

describe.each(['arm64', 'x86-64'])('%s', (architecture) => {
  const check = async (system, name, all = false) =>
    (await checkFile(`${PACKAGE_ROOT}/examples/${system}/${architecture}/${name}.sigstep`, nodeFiles(), { all }))
      .report;

  test('no-deferral deadlocks exactly where the lock is held', async () => {
    const { failure, arrivals } = await check('fex', 'no-deferral', true);
    expect(failure.message).toMatch(/main waits in futex.* at on_signal/);
    // From just after the swap, up to the store that releases it.
    const pattern = arrivals.map(({ fails }) => (fails ? 'x' : '.')).join('');
    expect(pattern).toBe(architecture === 'arm64' ? '...xxx.' : '..xxx.');
  });

  test('longjmp-leak runs out of host-side stack, with no handler ever returning', async () => {
    const { failure, events } = await check('fex', 'longjmp-leak');
    expect(failure.message).toMatch(/killed by SIGSEGV.*SEGV_ACCERR/);
    const contextSize = architecture === 'arm64' ? 848 : 576;
    expect(events.filter(({ name }) => name === 'handled')).toHaveLength(Math.floor(65536 / contextSize));
    expect(events.map(told)).not.toContain('fault SIGILL');
  });

  test('fex-2025 leaves a signal masked only if the second lands between the decrement and the store', async () => {
    const { failure, events, arrivals } = await check('fex-2025', 'two-signals', true);
    expect(failure.message).toBe('expect !blocked(SIGUSR1) is false: blocked(SIGUSR1) is 1');
    const story = events.filter(({ name }) => /^(deferred|handled)/.test(name)).map(told);
    expect(story).toEqual(['deferred SIGUSR1', 'handled SIGUSR2', 'deferred_fault SIGSEGV', 'handled SIGUSR1']);
    const failing = arrivals.filter(({ fails }) => fails).map(({ location }) => location);
    expect(failing).toEqual(architecture === 'arm64' ? ['compile+16'] : ['compile+4', 'compile+6']);
  });
});
