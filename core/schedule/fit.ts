import type { Outcome } from '../machine/outcome';
import type { Scenario } from '../scenario/scenario';
import { InputError } from '../support/diagnostic';
import { lineNamed, signalNamed } from './names';
import type { Schedule } from './schedule';

const NO_FIT = 'The schedule does not fit this scenario';

export function misfit(why: string): Outcome {
  return { kind: 'misfit', reason: `${NO_FIT}: ${why}` };
}

/** The lines that a schedule sends or withholds. Throws an `InputError` if it names what the scenario lacks. */
export function reservedLines(scenario: Scenario, { entries, withheld }: Schedule): Set<number> {
  const { code } = scenario;
  for (const { action, place } of entries) {
    if (action.kind === 'send' && signalNamed(scenario, action.signal) === undefined) {
      throw new InputError(`${NO_FIT}: its kernel has no signal ${action.signal}`);
    }
    // A program can load more libraries as it runs, so only running it tells.
    const symbol = place.kind === 'instruction' && code.kind === 'assembly' ? place.symbol : undefined;
    if (symbol !== undefined && !code.image.symbols.find(symbol)) {
      throw new InputError(`${NO_FIT}: there is no symbol ${symbol}`);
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
