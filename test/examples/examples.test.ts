import fs from 'node:fs';
import { expect, test } from 'vitest';
import { checkFile, runFile } from '../../core/check';
import { lintScenario } from '../../core/scenario/lint';
import { formatDiagnostic } from '../../core/support/diagnostic';
import { nodeFiles, PACKAGE_ROOT } from '../../host/node-files';

const files = nodeFiles();
const examplesIn = (system, architecture) =>
  fs.readdirSync(`${PACKAGE_ROOT}/examples/${system}/${architecture}`).filter((name) => name.endsWith('.sigstep'));

/** The programs need a C compiler, and have a live test of their own. */
const SYSTEMS = fs
  .readdirSync(`${PACKAGE_ROOT}/examples`, { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && entry.name !== 'programs')
  .map(({ name }) => name);
const EXAMPLES = SYSTEMS.flatMap((system) =>
  ['arm64', 'x86-64'].flatMap((architecture) =>
    examplesIn(system, architecture).map((name) => `${system}/${architecture}/${name}`),
  ),
);

test.each(SYSTEMS)('%s has the same examples on both architectures', (system) => {
  expect(examplesIn(system, 'arm64')).toEqual(examplesIn(system, 'x86-64'));
});

test.each(EXAMPLES)('%s is clean, and passes when checked and when run', async (example) => {
  const file = `${PACKAGE_ROOT}/examples/${example}`;
  const { report } = await checkFile(file, files);
  expect([report.verdict, report.reason, report.diagnostics], report.failure?.message).toEqual(['pass', undefined, []]);
  const replay = await runFile(file, files, { schedule: report.failure?.schedule });
  expect([replay.verdict, replay.reason, replay.failure]).toEqual(['pass', undefined, report.failure]);
  // A broken example may show its mistake to the linter too.
  if (!report.failure) expect(lintScenario(file, files).map(formatDiagnostic)).toEqual([]);
});
