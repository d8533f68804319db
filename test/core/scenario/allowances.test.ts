import { expect, test } from 'vitest';
import { loadScenario } from '../../../core/scenario/load';
import { filesWith, loadText, SCENARIO_PATH } from '../../support/scenario';
import { BASE, marked } from './support';

test.each([
  ['allow exit', { kind: 'exit', statuses: undefined, text: 'allow exit' }],
  ['ALLOW Exit 0x1 ,2 # why', { kind: 'exit', statuses: [1, 2], text: 'allow exit 1, 2' }],
  ['allow killed sigterm, 2', { kind: 'killed', signals: [15, 2], text: 'allow killed SIGTERM, SIGINT' }],
  ['allow idle', { kind: 'idle', text: 'allow idle' }],
  [
    'allow crash in work',
    { kind: 'failure', failure: 'crash', routine: { symbol: 'work' }, text: 'allow crash in work' },
  ],
  ['allow missing io_uring_setup', { kind: 'missing-call', name: 'io_uring_setup' }],
  ['allow missing "/etc/a b"', { kind: 'missing-file', path: '/etc/a b', text: 'allow missing "/etc/a b"' }],
])('reads %s', (line, allowance) => {
  expect(loadText(BASE + line).allowances).toMatchObject([allowance]);
});

test.each([
  ['during work', { kind: 'during', hit: undefined }],
  ['during work hit 2', { kind: 'during', hit: 2 }],
  ['between main and work', { kind: 'between', hit: undefined }],
  ['between main and work+4 hit 1', { kind: 'between', to: { offset: 4 }, hit: 1 }],
])('reads the window %s', (window, when) => {
  expect(loadText(`${BASE}signal SIGINT anywhere ${window}`).signals).toMatchObject([{ when }]);
});

test.each([
  ['stall 5 ms', { stall: 5e6 }],
  ['stall 250ms', { stall: 250e6 }],
  ['stall 2 S', { stall: 2e9 }],
  ['stall 0s', { stall: 0 }],
  ['laps 3', { laps: 3 }],
])('reads the limit %s', (limit, limits) => {
  expect(loadText(`${BASE}limit ${limit}`).limits).toEqual(limits);
});

test.each([
  ['allow', 'Expected `exit`, `killed`, `idle`, `crash` or `missing` after `allow`'],
  ['allow idel', 'Did you mean `idle`?'],
  ['allow reentry in work', '«reentry» Expected `exit`'],
  ['allow deadlock in work', '«deadlock» Expected `exit`'],
  ['allow crash', 'Expected `in FUNCTION`'],
  ['allow crash in wrok', '«wrok» `wrok` is not defined. Did you mean `work`?'],
  ['allow crash in flag', '`flag` is data'],
  ['allow crash in work+4', 'Expected the end of the line'],
  ['allow exit 256', 'at most 255'],
  ['allow exit 1,', 'Expected an exit status'],
  ['allow killed', 'Expected a signal'],
  ['allow killed SIGINT, SIGTREM', 'Did you mean `SIGTERM`?'],
  ['allow missing opnat', 'Did you mean `openat`?'],
  ['allow missing fork', '«fork» The linux kernel has no system call `fork` on arm64'],
  ['allow missing SYS_openat', 'Write `openat`'],
  ['allow missing /etc/passwd', 'or a path in double quotes'],
  ['allow missing ""', 'The path is empty'],
  ['signal SIGINT anywhere hit 2', '«hit» `hit` counts calls or passages'],
  ['signal SIGINT anywhere during work hit 0', 'at least 1'],
  ['limit stall 5', 'Expected `ms` or `s`'],
  ['limit stall 5 us', 'Expected `ms` or `s`'],
  ['limit stall 0.5 s', 'not a whole number'],
  ['limit stall 1e9 s', '«1e9 s» A stall can be at most'],
  ['limit stall 1 s\nlimit stall 2 s', 'already has a `limit stall` line'],
  ['limit laps 0', 'at least 1'],
])('refuses %s', (line, message) => {
  const files = filesWith(BASE + line);
  const { scenario, diagnostics } = loadScenario(SCENARIO_PATH, files);
  expect([scenario, marked(diagnostics, files)]).toEqual([undefined, [expect.stringContaining(message)]]);
});
