import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { replayLines } from '../../cli/replay-command';
import { IS_WINDOWS } from './fixtures';

const SCHEDULE = 'v1:SIGUSR1@main/a%24b%24+4/mov#2,switch=t@main/end';

test.skipIf(IS_WINDOWS).each(['a b', "it's", '$HOME `x` \\ "', 'a\nb\x1b[2J\u009b', '~', '=a', '#', 'é*'])(
  'bash reads %j back from the one line',
  (file) => {
    const [line] = replayLines(file, SCHEDULE, 'linux');
    expect(line).not.toMatch(/\p{Cc}/u);
    const script = line.replace('replay: sigstep', "printf '%s\\0'");
    const words = execFileSync('bash', ['-c', script], { encoding: 'utf8' }).split('\0');
    expect(words).toEqual(['run', file, '--schedule', SCHEDULE, '']);
  },
);

test('a file is not taken for a flag', () => {
  expect(replayLines('-a', 'v1:plain', 'linux')).toEqual(['replay: sigstep run ./-a --schedule v1:plain']);
});

test('on Windows one line suits PowerShell and cmd', () => {
  expect(replayLines("my tests\\it's&.sigstep", 'v1:turns,cycle@main/end', 'win32')).toEqual([
    `replay: sigstep run "my tests\\it's&.sigstep" --schedule "v1:turns,cycle@main/end"`,
  ]);
});

test('where they would expand different things, each has its line', () => {
  expect(replayLines('$a\\%CD%.sigstep', 'v1:plain', 'win32')).toEqual([
    'replay in PowerShell: sigstep run "`$a\\%CD%.sigstep" --schedule "v1:plain"',
    'replay in cmd: sigstep run "$a\\\\"%"CD"%".sigstep" --schedule "v1:plain"',
  ]);
});
