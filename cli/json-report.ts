import type { Report } from '../core/check';
import { cached } from '../core/image/lazy';
import { displayPath, UNPRINTABLE } from './display';
import { print } from './streams';

const CHARACTERS_A_PIECE = 8192;
const EVENTS_A_PIECE = 256;

/** Prints one line, in which each path is as the user would type it. It may be 100 MB long, so it goes in pieces. */
export function printJsonLine(report: Report): void {
  let pending = '';
  for (const piece of jsonPieces(report)) {
    pending += piece;
    if (pending.length < CHARACTERS_A_PIECE) continue;
    print(inert(pending));
    pending = '';
  }
  print(`${inert(pending)}\n`);
}

/** JSON allows controls past ASCII as they are, and its lines are read in terminals too. */
function inert(json: string): string {
  return json.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function* jsonPieces(report: Report): Generator<string> {
  const shown = new Map<string, string>();
  const showPath = (path: string): string => cached(shown, path, () => displayPath(path));
  const showPaths = (key: string, value: unknown): unknown =>
    key === 'file' && typeof value === 'string' ? showPath(value) : value;

  let separator = '{';
  for (const [key, value] of Object.entries(report)) {
    if (value === undefined) continue;
    yield `${separator}"${key}":`;
    separator = ',';
    if (key === 'events') yield* eventPieces(report.events, showPath);
    else if (key === 'output') yield* textPieces(value as string);
    else yield JSON.stringify(showPaths(key, value), showPaths);
  }
  yield '}';
}

/** With no replacer function, which would take most of the time. */
function* eventPieces(events: Report['events'], showPath: (path: string) => string): Generator<string> {
  yield '[';
  for (let from = 0; from < events.length; from += EVENTS_A_PIECE) {
    const some = events.slice(from, from + EVENTS_A_PIECE).map((event) => {
      const { source } = event;
      return { ...event, source: source && { file: showPath(source.file), line: source.line } };
    });
    yield (from > 0 ? ',' : '') + JSON.stringify(some).slice(1, -1);
  }
  yield ']';
}

/** A surrogate pair that is cut in two becomes two escapes, which JSON reads as the same character. */
function* textPieces(text: string): Generator<string> {
  yield '"';
  for (let from = 0; from < text.length; from += CHARACTERS_A_PIECE) {
    yield JSON.stringify(text.slice(from, from + CHARACTERS_A_PIECE)).slice(1, -1);
  }
  yield '"';
}
