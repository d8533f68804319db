import type { Lifters, X86Builder } from './builder';

/** Mnemonic suffixes, in the order of their condition codes. */
const SUFFIXES = ['o', 'no', 'b', 'ae', 'e', 'ne', 'be', 'a', 's', 'ns', 'p', 'np', 'l', 'ge', 'le', 'g'] as const;

export function conditionCode(suffix: (typeof SUFFIXES)[number]): number {
  return SUFFIXES.indexOf(suffix);
}

/** The sixteen instructions that are `prefix` and a condition. */
export function conditional(prefix: string, lift: (b: X86Builder, code: number) => void): Lifters {
  return Object.fromEntries(SUFFIXES.map((suffix, code) => [prefix + suffix, (b: X86Builder) => lift(b, code)]));
}
