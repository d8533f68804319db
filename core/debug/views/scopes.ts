import { globals, hasVariables, locals } from '../../inspect/variables';
import type { Viewpoint } from '../evaluation/viewpoint';
import { registerRows } from './registers';
import type { Row } from './row';
import { watchRows } from './watches';

export interface VariableScope {
  readonly name: 'Deferral' | 'Signals' | 'Registers' | 'Kernel' | 'Locals' | 'Globals';
  rows(): Row[];
}

export function scopesOf(view: Viewpoint): VariableScope[] {
  const { machine, thread, frame } = view;
  const scopes: VariableScope[] = [
    { name: 'Deferral', rows: () => watchRows(view) },
    { name: 'Signals', rows: () => machine.kernel.view.signals(thread) },
    { name: 'Registers', rows: () => registerRows(view) },
    { name: 'Kernel', rows: () => machine.kernel.view.kernel(thread) },
  ];
  if (hasVariables(frame)) {
    scopes.push({ name: 'Locals', rows: () => locals(frame) }, { name: 'Globals', rows: () => globals(frame) });
  }
  return scopes;
}
