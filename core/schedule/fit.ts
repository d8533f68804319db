import { findSymbol } from '../image/modules';
import type { Machine } from '../machine/machine';
import type { Outcome } from '../machine/outcome';
import type { Scenario } from '../scenario/scenario';
import { InputError } from '../support/diagnostic';
import { lineNamed, signalNamed } from './names';
import type { Entry, Schedule } from './schedule';
import { formatEntry } from './schedule-text';

const NO_FIT = 'The schedule does not fit this scenario';

export function misfit(why: string): Outcome {
  return { kind: 'misfit', reason: `${NO_FIT}: ${why}` };
}

/** For an entry whose moment will not come. */
export function neverReached({ threads }: Machine, entry: Entry): Outcome {
  const { place } = entry;
  const thread = threads.find(({ name }) => name === place.thread);
  const symbol = place.kind === 'instruction' ? place.symbol : undefined;
  const isUnknown = thread && symbol !== undefined && !findSymbol(thread.process.modules, symbol);
  const why = thread ? (isUnknown ? `: there is no symbol ${symbol}` : '') : `: there is no thread ${place.thread}`;
  return misfit(`the run never comes to ${formatEntry(entry)}${why}`);
}

/** The lines that a schedule sends or withholds. Throws an `InputError` if it names what the scenario lacks. */
export function reservedLines(scenario: Scenario, { entries, withheld }: Schedule): Set<number> {
  for (const { action } of entries) {
    if (action.kind === 'send' && signalNamed(scenario, action.signal) === undefined) {
      throw new InputError(`${NO_FIT}: its kernel has no signal ${action.signal}`);
    }
  }
  const names = [...withheld, ...entries.flatMap(({ action }) => (action.kind === 'signal' ? [action.line] : []))];
  return new Set(
    names.map((name) => {
      const line = lineNamed(scenario, name);
      if (line !== undefined) return line;
      const wanted = name.ordinal === 1 ? 'no line sends' : `fewer than ${name.ordinal} lines send`;
      throw new InputError(`${NO_FIT}: ${wanted} ${name.signal} anywhere`);
    }),
  );
}
