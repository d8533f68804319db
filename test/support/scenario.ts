import { loadScenario } from '../../core/scenario/load';
import type { Scenario } from '../../core/scenario/scenario';
import { formatDiagnostic } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import { memoryFiles } from './memory-files';

export { memoryFiles };

export const SCENARIO_PATH = '/memory/test.sigstep';

type Contents = Record<string, string | Uint8Array>;

/** `text` as the file `SCENARIO_PATH`, with `others` beside it, over the real disk. */
export function filesWith(text: string | Uint8Array, others: Contents = {}): Files {
  return memoryFiles({ ...others, [SCENARIO_PATH]: text });
}

/** Throws if the scenario has an error. */
export function loadText(text: string, others: Contents = {}): Scenario {
  return loadFile(SCENARIO_PATH, filesWith(text, others));
}

export function loadFile(path: string, files: Files = memoryFiles()): Scenario {
  const { scenario, diagnostics } = loadScenario(path, files);
  if (!scenario) throw new Error(diagnostics.map(formatDiagnostic).join('\n'));
  return scenario;
}
