import { Machine } from '../../../core/machine/machine';
import { filesWith, loadText } from '../../support/scenario';

export function machineFor(text, options = {}) {
  return new Machine(loadText(text), filesWith(text), options);
}

export function addressOf(machine, symbol) {
  return Number(machine.contextOf(machine.current).addressOf(symbol));
}

/** Runs the current thread up to a label, or else until the run ends or needs a choice. */
export function runTo(machine, label = undefined, budget = 1e6) {
  const stops = new Set(label ? [addressOf(machine, label)] : []);
  while (!machine.outcome && !machine.needsChoice && !stops.has(machine.current.registers.pc))
    machine.step(budget, stops);
}
