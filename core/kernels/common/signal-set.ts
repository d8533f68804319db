/** Bit N - 1 stands for signal N, as in a `sigset_t`. */
export type SignalSet = bigint;

export function setOf(...signals: number[]): SignalSet {
  let set = 0n;
  for (const signal of signals) set |= 1n << BigInt(signal - 1);
  return set;
}

export function has(set: SignalSet, signal: number): boolean {
  return ((set >> BigInt(signal - 1)) & 1n) === 1n;
}

/** In rising order. */
export function membersOf(set: SignalSet): number[] {
  const signals: number[] = [];
  for (let rest = BigInt.asUintN(64, set), signal = 1; rest; rest >>= 1n, signal++) {
    if (rest & 1n) signals.push(signal);
  }
  return signals;
}

/** Such as `{SIGINT, SIGUSR1}`. A nearly full set is told by what it lacks. */
export function formatSet(set: SignalSet, name: (signal: number) => string): string {
  const list = (signals: number[]): string => `{${signals.map((signal) => name(signal)).join(', ')}}`;
  const absent = membersOf(~set);
  if (absent.length === 0) return 'all';
  return absent.length <= 16 ? `all but ${list(absent)}` : list(membersOf(set));
}
