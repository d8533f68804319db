import type { Diagnostic } from '../../support/diagnostic';
import type { Files } from '../../support/files';
import { analyze } from '../analysis';

export function lintScenario(path: string, files: Files): Diagnostic[] {
  return [...analyze(path, files).diagnostics];
}
