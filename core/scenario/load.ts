import type { Diagnostic } from '../support/diagnostic';
import type { Files } from '../support/files';
import { analyze } from './analysis';
import type { Scenario } from './scenario';

export interface LoadResult {
  /** Absent exactly when some diagnostic is an error. */
  readonly scenario?: Scenario;
  readonly diagnostics: Diagnostic[];
}

/** Reads a scenario that is to be run. Bad input gives diagnostics, never an exception. */
export function loadScenario(path: string, files: Files): LoadResult {
  const { scenario, diagnostics } = analyze(path, files);
  return { scenario, diagnostics: [...diagnostics] };
}
