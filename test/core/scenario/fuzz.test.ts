import fc from 'fast-check';
import { expect, test } from 'vitest';
import { review } from '../../../core/scenario/lint';
import { loadScenario } from '../../../core/scenario/load';
import { readText } from '../../../core/support/text';
import { PACKAGE_ROOT } from '../../../host/node-files';
import { fuzzSettings } from '../../support/fuzz';
import { mangled } from '../../support/mangle';
import { filesWith, memoryFiles, SCENARIO_PATH } from '../../support/scenario';
import { EVERYTHING } from './support';

const examples = ['arm64', 'x86-64'].map((name) =>
  readText(memoryFiles(), `${PACKAGE_ROOT}/examples/fex/${name}/deferred.sigstep`),
);

test('any text gives a scenario or an error, and every range lies in its file', () => {
  const inputs = fc.oneof(
    { weight: 9, arbitrary: mangled([EVERYTHING, EVERYTHING, ...examples]) },
    fc.uint8Array({ maxLength: 200 }),
  );
  const property = fc.property(inputs, (input) => {
    const files = filesWith(input);
    const { scenario, diagnostics } = loadScenario(SCENARIO_PATH, files);
    expect(scenario === undefined).toBe(diagnostics.some(({ severity }) => severity === 'error'));

    for (const { span } of [...diagnostics, ...review(SCENARIO_PATH, files).diagnostics]) {
      const { file, start, end } = span;
      expect(Math.min(start.line, start.column)).toBeGreaterThanOrEqual(1);
      expect(end.line - start.line || end.column - start.column).toBeGreaterThanOrEqual(0);
      if (end.column > 1)
        expect(end.column - 1).toBeLessThanOrEqual(readText(files, file).split('\n')[end.line - 1].length);
    }
  });
  fc.assert(property, fuzzSettings(150));
}, 3_600_000);
