import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROGRAMS } from './builds';

const LINES = readFileSync(join(PROGRAMS, 'values.c'), 'utf8').split('\n');

/** The first line of `values.c` that holds this text. */
export function lineOf(text: string): number {
  const index = LINES.findIndex((line) => line.includes(text));
  if (index < 0) throw new Error(`values.c has no "${text}"`);
  return index + 1;
}
