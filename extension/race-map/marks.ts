import type { Check, ReportArrival, ReportFailure } from '../../core/check';
import { plural } from '../../core/check/report/wording';
import type { Route } from '../../core/schedule/transcribe';

/** What a signal that lands somewhere does, the gravest first. `unknown` is all that a partial search can say but `fails`. */
export const FATES = ['fails', 'unknown', 'deferred', 'handled'] as const;
export type Fate = (typeof FATES)[number];

export interface MarkedLanding {
  readonly arrival: ReportArrival;
  readonly route: Route;
  readonly fate: Fate;
  /** The `signal` statement that lands there. */
  readonly statement: string;
}

/** One line of source. */
export interface Mark {
  readonly file: string;
  readonly line: number;
  readonly fate: Fate;
  /** The gravest first. */
  readonly landings: readonly MarkedLanding[];
  /** The one that happens on this line, if no landing is marked with it. */
  readonly failure?: ReportFailure;
  /** If the line is a statement that stands in for code with no source, why there is none. */
  readonly whyHere?: string;
}

export function landingsOf({ report, routes, exhaustive }: Check): MarkedLanding[] {
  const isCovered = exhaustive && (report.verdict === 'pass' || report.verdict === 'fail');
  return (report.arrivals ?? []).map((arrival, index) => ({
    arrival,
    route: routes[index],
    fate: arrival.fails ? 'fails' : !isCovered ? 'unknown' : arrival.deferred ? 'deferred' : 'handled',
    statement: report.bounds?.windows.find(({ line }) => line === arrival.line)?.text ?? 'The signal',
  }));
}

/** By file, and then by line in ascending order. */
export function marksOf(landings: readonly MarkedLanding[]): Map<string, Map<number, Mark>> {
  const files = new Map<string, Map<number, Mark & { landings: MarkedLanding[] }>>();
  const lineOf = ({ arrival }: MarkedLanding): number => arrival.source?.line ?? 0;
  const inOrder = landings.toSorted((a, b) => lineOf(a) - lineOf(b) || FATES.indexOf(a.fate) - FATES.indexOf(b.fate));
  for (const landing of inOrder) {
    const { source } = landing.arrival;
    // Line 0 is how debug information says that code belongs to no line.
    if (!source || source.line < 1) continue;
    const lines = files.get(source.file) ?? new Map();
    files.set(source.file, lines);
    if (!lines.has(source.line)) lines.set(source.line, { ...source, fate: landing.fate, landings: [] });
    lines.get(source.line).landings.push(landing);
  }
  return files;
}

export const FATE_WORDS: Readonly<Record<Fate, string>> = {
  fails: 'fails',
  unknown: 'not settled',
  deferred: 'deferred',
  handled: 'handled at once',
};

/** As `12 places: 2 fail, 7 deferred, 3 handled at once`. */
export function summaryOf(landings: readonly MarkedLanding[]): string {
  const parts = FATES.flatMap((fate) => {
    const count = landings.filter((landing) => landing.fate === fate).length;
    return count === 0 ? [] : [`${count} ${fate === 'fails' && count > 1 ? 'fail' : FATE_WORDS[fate]}`];
  });
  return `${plural(landings.length, 'place')}: ${parts.join(', ')}`;
}
