import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { checkFile, runFile } from '../../../../core/check';
import { loadScenario } from '../../../../core/scenario/load';
import { PACKAGE_ROOT } from '../../../../host/node-files';
import { filesWith, memoryFiles, SCENARIO_PATH } from '../../../support/scenario';

/** Checks an example, with its text changed by `edit`. */
async function check(architecture, name, edit = (text) => text, all = false) {
  const file = `${PACKAGE_ROOT}/examples/zircon/${architecture}/${name}.sigstep`;
  const files = memoryFiles({ [file]: edit(fs.readFileSync(file, 'utf8')) });
  return (await checkFile(file, files, { all })).report;
}

const withSignals = (lines) => (text) => text.replace(/^signal [^]*/m, lines);

describe.each(ARCHITECTURES)('%s', (architecture) => {
  test('no-ipi spins exactly when the kill comes after the last safe point', async () => {
    const { failure, events, arrivals } = await check(architecture, 'no-ipi', undefined, true);
    expect(failure).toMatchObject({ kind: 'livelock', message: expect.stringContaining('main spins at spin') });
    expect(events.map(({ name }) => name)).toEqual(['arrived', 'deferred']);
    expect(events[0].detail).toBe('running in user mode');
    const failing = arrivals.filter(({ fails }) => fails).map(({ location }) => location);
    expect(failing.sort()).toEqual(['spin', `zx_clock_get_monotonic+${architecture === 'arm64' ? 8 : 10}`]);
  });

  test('forced-kill deadlocks on the lock that the dead thread held', async () => {
    const { failure, events } = await check(architecture, 'forced-kill');
    expect(failure.kind).toBe('deadlock');
    expect(failure.message).toContain(
      'sender waits in sys_port_queue (for the lock of port 0, held by main, which is dead)',
    );
    expect(events.map(({ name, detail }) => `${name}: ${detail}`)).toEqual([
      'arrived: running in PortDispatcher::Queue',
      'handled: the thread dies, holding the lock of port 0',
    ]);
  });

  test.each(['no-ipi', 'forced-kill'])('%s holds without its option', async (name) => {
    const report = await check(architecture, name, (text) => text.replace(/^(kernel|expect failure) .*/gm, ''));
    expect([report.verdict, report.failure]).toEqual(['pass', undefined]);
  });
});

test('without the retry in the vDSO, the caller sees the internal status', async () => {
  const bare = (text) =>
    text
      .replace('bl zx_port_wait', 'mov x8, #ZX_SYS_port_wait\n svc #0')
      .replace('during zx_port_wait', 'between main and done');
  const { failure } = await check('arm64', 'suspend-anywhere', bare);
  expect(failure.message).toContain('$x0 is -6');
});

test.each([
  [
    'two suspends',
    `signal SUSPEND to main anywhere during zx_port_wait
     signal SUSPEND to main anywhere during zx_port_wait
     signal RESUME to main when thread_state == THREAD_SUSPENDED
     signal RESUME to main when thread_state == THREAD_SUSPENDED && count(arrived, RESUME) == 1
     assert $x0 == ZX_OK && u64[&received] == 42 && suspend_count == 0 at done`,
  ],
  [
    'a suspend and a kill',
    `signal SUSPEND to main anywhere during zx_port_wait
     signal KILL to main anywhere during zx_port_wait
     expect count(returned) == 0 && locks_held == 0
     expect killed KILL`,
  ],
])('a port wait holds with %s anywhere', async (_, lines) => {
  const report = await check('arm64', 'suspend-anywhere', withSignals(`${lines}\nlimit preemptions 1\n`));
  expect([report.verdict, report.failure?.message, report.reason]).toEqual(['pass', undefined, undefined]);
});

test('a guest is left wherever a suspend and a kill land', async () => {
  const lines = 'signal SUSPEND anywhere\nsignal KILL anywhere\nexpect locks_held == 0\nexpect killed KILL\n';
  expect((await check('arm64', 'vcpu-exit', withSignals(lines))).verdict).toBe('pass');
});

test('without the IPI, a thread never leaves its guest', async () => {
  const lines = 'kernel zircon no-ipi\nsignal KILL when kernel_function == IN_GUEST\n';
  expect((await check('arm64', 'vcpu-exit', withSignals(lines))).failure.kind).toBe('livelock');
});

test('a fault is a crash, even where a kill is expected', async () => {
  const text = 'arch arm64\nuse zircon\nasm {\nmain: ldr x0, [x0]\n}\nexpect killed KILL\n';
  const { failure } = await runFile(SCENARIO_PATH, filesWith(text));
  expect(failure.kind).toBe('crash');
  expect(failure.message).toContain('killed by an exception: page-fault in main');
});

test('a kernel variable is tried in each thread', async () => {
  const lines = 'always thread_state != THREAD_SLEEPING\n';
  const { failure } = await check('arm64', 'suspend-while-blocked', withSignals(lines));
  expect(failure).toMatchObject({ kind: 'assertion', thread: 'sender' });
});

test.each([
  ['kernel zircon\nsignal SIGUSR1 anywhere', /KILL.*SUSPEND.*RESUME/],
  ['kernel zircon fast', /no-ipi.*forced-kill/],
  ['kernel linux\nexpect locks_held == 0', /locks_held/],
  ['kernel linux\nexpect count(handled) == 0', /no event `handled`/],
])('%j is refused', (lines, message) => {
  const { diagnostics } = loadScenario(SCENARIO_PATH, filesWith(`arch arm64\n${lines}\nasm {\nmain: ret\n}\n`));
  expect(diagnostics.map((diagnostic) => diagnostic.message)).toEqual([expect.stringMatching(message)]);
});
