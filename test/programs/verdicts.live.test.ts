import { describe, expect, test } from 'vitest';
import { checkFile, runFile } from '../../core/check';
import { nodeFiles } from '../../host/node-files';
import { temporaryFolder } from '../support/folders';
import { buildVerdictCase, VERDICT_CASES } from './verdicts';

const folder = temporaryFolder();
const files = nodeFiles();

describe.each(['x86-64', 'arm64'])('%s', (architecture) => {
  test.each(VERDICT_CASES)('$name', async (program) => {
    const path = buildVerdictCase(folder, program, architecture);
    const { verdict, reason, failure, diagnostics } = (await checkFile(path, files, {})).report;
    expect({ verdict, reason, kind: failure?.kind, diagnostics }).toEqual({
      verdict: program.kind ? 'fail' : 'pass',
      kind: program.kind,
      diagnostics: [],
    });
    if (failure) expect((await runFile(path, files, { schedule: failure.schedule })).failure).toEqual(failure);
  });
});
