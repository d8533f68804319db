import { distance } from 'fastest-levenshtein';

const MAX_SUGGESTIONS = 3;

const lettersOf = (word: string): string => [...word].sort().join('');

/** The candidates that `word` could be a misspelling of, best first. */
export function closeMatches(word: string, candidates: Iterable<string>): string[] {
  const wanted = word.toLowerCase();
  const tolerance = Math.min(3, wanted.length <= 3 ? 1 : Math.ceil(wanted.length / 3));
  const matches = new Map<string, number>();
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) > tolerance) continue;
    const lowerCase = candidate.toLowerCase();
    const distant = distance(wanted, lowerCase);
    // Two letters swapped are one slip of the fingers.
    const edits = distant === 2 && lettersOf(lowerCase) === lettersOf(wanted) ? 1 : distant;
    if (edits <= tolerance && edits < wanted.length) matches.set(candidate, edits);
  }
  return [...matches]
    .sort((a, b) => a[1] - b[1])
    .slice(0, MAX_SUGGESTIONS)
    .map(([candidate]) => candidate);
}
