/** An immutable list, newest first, so that snapshots share their past. */
export interface Log<T> {
  readonly last: T;
  readonly before?: Log<T>;
  readonly length: number;
}

export function append<T>(log: Log<T> | undefined, item: T): Log<T> {
  return { last: item, before: log, length: (log?.length ?? 0) + 1 };
}

/** The items after the first `skip`, oldest first. */
export function itemsOf<T>(log: Log<T> | undefined, skip = 0): T[] {
  const items: T[] = [];
  for (let rest = log; rest && rest.length > skip; rest = rest.before) items.push(rest.last);
  return items.reverse();
}
