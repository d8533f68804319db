import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { sigstep } from '../support/command-line';
import { temporaryFolder } from '../support/folders';
import { IS_WINDOWS } from './fixtures';

const TEXT = 'a\npass other.sigstep\r\x1b[2J\u009b2J\x7f\u0085\u2028\u202e';
const WRITTEN = TEXT.replace('\n', '\\n').replace('\r', '\\r');
const BYTES = Buffer.from(TEXT);
const SCENARIO = `arch arm64
title "${WRITTEN}"
asm {
main: mov x0, #1
  adr x1, message
  mov x2, #${BYTES.length}
  mov x8, #SYS_write
  svc #0
  udf #0
message: .byte ${BYTES.join()}
}
`;

function expectInert(output) {
  expect(output).toContain('pass other.sigstep');
  expect(output).not.toMatch(/^\s*pass other/m);
  expect(output).not.toMatch(/[^\P{Cc}\n]|[\u2028\u202e]/u);
}

test.each(['run', 'check'])('a title and output stay text in the report of %s', (command) => {
  const folder = temporaryFolder({ 'a.sigstep': SCENARIO });
  expectInert(sigstep([command, 'a.sigstep'], folder).stdout);
  const { stdout, reports } = sigstep([command, 'a.sigstep', '--json'], folder);
  expectInert(stdout);
  expect(reports).toMatchObject([{ verdict: 'fail', title: TEXT, output: TEXT }]);
});

test('JUnit keeps the lines of the output, and nothing else that is not text', () => {
  const folder = temporaryFolder({ 'a.sigstep': SCENARIO });
  sigstep(['check', 'a.sigstep', '--junit', 'out.xml'], folder);
  const xml = fs.readFileSync(path.join(folder, 'out.xml'), 'utf8');
  expectInert(xml.replace('<system-out>a\n', '<system-out>'));
});

test.each([
  [[TEXT]],
  [['check', `--${TEXT}`, '.']],
  [['check', '.', '--workers', TEXT]],
  [['lint', TEXT]],
  [['exec', TEXT]],
  [['run', 'a.sigstep', '--svg', `a.sigstep/${TEXT}/b`]],
  [['check', '.', '--junit', `${TEXT}.sigstep`]],
])('the arguments %j stay text in the refusal', (args) => {
  const { status, stdout, stderr } = sigstep(args, temporaryFolder({ 'a.sigstep': SCENARIO }));
  expect(status).toBe(2);
  expectInert(stdout + stderr);
});

describe.skipIf(IS_WINDOWS)('the name of a file', () => {
  test.each([
    { [`${TEXT}/a.sigstep`]: SCENARIO },
    { [`${TEXT}/a.sigstep`]: 'oops' },
    { [`${TEXT}/notes.txt`]: '' },
    { [`${TEXT}/b/.sigstepskip`]: TEXT.slice(2) },
  ])('stays text in case %#', (files) => {
    const { stdout, stderr } = sigstep(['check', TEXT], temporaryFolder(files));
    expectInert(stdout + stderr);
  });
});
