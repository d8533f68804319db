import { setContext } from './commands';

/**
 * VS Code does not see a command that a lens runs, so the walkthrough's steps wait for a context instead. It is taken
 * back at once, because one that holds when the walkthrough is first opened never counts.
 */
export function tickStep(step: 'check' | 'debug' | 'travel'): void {
  setContext('step', step);
  setContext('step', undefined);
}
