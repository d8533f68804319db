import type { Inspection } from '../../support/inspection';

const MAX_LISTED = 8;

/** A row that sums up the first few items, and opens to a row for each. */
export function listRow<T>(
  name: string,
  items: readonly T[],
  summary: (item: T) => string,
  row: (item: T, index: number) => Inspection,
): Inspection {
  const shown = items.slice(0, MAX_LISTED).map(summary);
  if (items.length > MAX_LISTED) shown.push(`and ${items.length - MAX_LISTED} more`);
  return { name, value: `[${shown.join(', ')}]`, children: items.length > 0 ? () => items.map(row) : undefined };
}
