import type { ScenarioNames } from '../names';
import type { DiagnosticReporter } from '../reporter';
import type { Word } from '../syntax/tree';
import { listOf } from '../wording';

/** Gives 0 after an error. */
export function checkSignal({ text, span }: Word, names: ScenarioNames, reporter: DiagnosticReporter): number {
  const number = names.signalNumber(text);
  if (number !== undefined) return number;
  const all = names.signals.all.map(({ name }) => name);
  const listed = all.filter((name) => !/[+-]\d/.test(name));
  const numbers = names.signals.all.map((signal) => signal.number);
  const range = `numbered ${Math.min(...numbers)} to ${Math.max(...numbers)}`;
  const message = `The ${names.environment.kernel.name} kernel has no signal \`${text}\`. Its signals, ${range}, are ${listOf(listed)}`;
  reporter.unknown(span, text, message, () => [...all]);
  return 0;
}
