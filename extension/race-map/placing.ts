import type { Report } from '../../core/check';
import type { FileLine, ScenarioLayout } from '../jobs/layout';
import { FATES, type MarkedLanding, type Mark, marksOf } from './marks';

/** By file, and then by line. */
export type MarksByFile = ReadonlyMap<string, ReadonlyMap<number, Mark>>;

/**
 * Gives every failure a line to be seen on. Places with no source go to their `signal` statement, and a failure with
 * none to `program`. `isAtHand` says whether a source can be opened here.
 */
export function placeMarks(
  { failure, arrivals }: Report,
  landings: readonly MarkedLanding[],
  { signals, program }: ScenarioLayout,
  isAtHand: (file: string) => boolean,
): MarksByFile {
  const isShown = (source?: FileLine): source is FileLine => !!source && source.line >= 1 && isAtHand(source.file);
  const marks = marksOf(landings.filter(({ arrival }) => isShown(arrival.source)));
  const put = (mark: Mark): void => {
    marks.set(mark.file, (marks.get(mark.file) ?? new Map<number, Mark>()).set(mark.line, mark));
  };

  for (const statement of signals) {
    const own = landings.filter(({ arrival }) => arrival.line === statement.line);
    const unseen = own
      .filter(({ arrival }) => !isShown(arrival.source))
      .sort((a, b) => FATES.indexOf(a.fate) - FATES.indexOf(b.fate));
    const [gravest] = unseen;
    // A tick for only some of its places would seem to speak for all.
    if (gravest && (gravest.fate === 'fails' || unseen.length === own.length))
      put({ ...statement, fate: gravest.fate, landings: unseen, whyHere: whyUnseen(gravest.arrival.source) });
  }

  // A failure that is expected is marked only where the whole map was asked for.
  if (failure && (arrivals || !failure.expected) && !landings.some(({ fate }) => fate === 'fails')) {
    const failing = { fate: 'fails', landings: [], failure } as const;
    if (isShown(failure.source)) put({ ...failure.source, ...failing });
    else if (program) put({ file: program.file, line: program.line, ...failing, whyHere: whyUnseen(failure.source) });
  }
  return marks;
}

function whyUnseen(source: FileLine | undefined): string {
  return source && source.line >= 1
    ? `The source, ${source.file}, is not on this machine, so its lines cannot be marked.`
    : 'The code has no debug information, so its lines cannot be marked. Build it with -g.';
}
