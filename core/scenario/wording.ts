const MAX_QUOTED_LENGTH = 80;
const MAX_LISTED = 40;

/** `a, b and c`. */
export function listOf(items: readonly string[], conjunction: 'and' | 'or' = 'and'): string {
  if (items.length > MAX_LISTED) return listOf([...items.slice(0, MAX_LISTED - 1), 'others'], conjunction);
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** The end of a message, or nothing. */
export function didYouMean(suggestions: readonly string[]): string {
  return suggestions.length > 0 ? `. Did you mean \`${suggestions[0]}\`?` : '';
}

export function abbreviate(text: string): string {
  return text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
}
