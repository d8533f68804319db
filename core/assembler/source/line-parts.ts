import type { CommentStarts } from '../dialect';
import { endOfQuote } from './operands';

/* Where the comments, quotes and statements of a line end, as GNU as has it. The editor goes by this too. */

/** A `quote` is a string or a character constant, and a `separator` is the `;` between two statements. */
export type LinePart = 'code' | 'quote' | 'separator' | 'line-comment' | 'block-comment';

const NOTABLE = /["'#/;]/g;
const LABELS = /^\s*(?:[\w.$]+:\s*)*$/;
const LONGEST_LABELS = 200;

/** Whether a statement's text so far, with its comments blanked, is labels at most. */
export function isOnlyLabels(text: string): boolean {
  return text.length < LONGEST_LABELS && LABELS.test(text);
}

/** Visits the parts of a line in order, and says whether it ends inside a block comment. */
export function divideLine(
  text: string,
  startsInComment: boolean,
  { anywhere, leading }: CommentStarts,
  visit: (part: LinePart, from: number, to: number) => void,
): boolean {
  let visited = 0;
  let statement = '';
  const take = (part: LinePart, from: number, to: number): void => {
    if (visited < from) visit('code', visited, from);
    visit(part, from, to);
    if (part === 'separator') statement = '';
    else if (part === 'quote') statement += text.slice(visited, to);
    else if (part === 'block-comment') statement += text.slice(visited, from) + ' '.repeat(to - from);
    visited = to;
  };
  const takeBlockComment = (from: number, inside: number): 'open' | 'closed' => {
    const close = text.indexOf('*/', inside);
    take('block-comment', from, close < 0 ? text.length : close + 2);
    return close < 0 ? 'open' : 'closed';
  };

  if (startsInComment && takeBlockComment(0, 0) === 'open') return true;
  for (let at = nextNotable(text, visited); at < text.length; at = nextNotable(text, Math.max(at + 1, visited))) {
    if (text[at] === '"' || text[at] === "'") take('quote', at, Math.min(endOfQuote(text, at), text.length));
    else if (text[at] === ';') take('separator', at, at + 1);
    else if (text.startsWith('/*', at)) {
      if (takeBlockComment(at, at + 2) === 'open') return true;
    } else if (
      text.startsWith(anywhere, at) ||
      (text[at] === leading && isOnlyLabels(statement + text.slice(visited, at)))
    ) {
      take('line-comment', at, text.length);
    }
  }
  if (visited < text.length) visit('code', visited, text.length);
  return false;
}

function nextNotable(text: string, from: number): number {
  NOTABLE.lastIndex = from;
  return NOTABLE.test(text) ? NOTABLE.lastIndex - 1 : text.length;
}
