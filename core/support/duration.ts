const UNITS = [
  ['s', 1e9],
  ['ms', 1e6],
  ['µs', 1e3],
] as const;

/** As `1.5 ms`. */
export function formatDuration(nanoseconds: number | bigint): string {
  const [unit, size] = UNITS.find(([, each]) => nanoseconds >= each) ?? ['ns', 1];
  return `${Number((Number(nanoseconds) / size).toFixed(3))} ${unit}`;
}
