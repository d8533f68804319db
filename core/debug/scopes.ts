import { globals, hasVariables, locals } from '../inspect/variables';
import { registerRows } from './register-view';
import type { Row } from './row';
import type { Viewpoint } from './viewpoint';
import { watchRows } from './watch-view';

export interface Scope {
  readonly name: 'Deferral' | 'Signals' | 'Registers' | 'Kernel' | 'Locals' | 'Globals';
  rows(): Row[];
}

export function scopesOf(view: Viewpoint): Scope[] {
  const { machine, thread, frame } = view;
  const scopes: Scope[] = [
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
