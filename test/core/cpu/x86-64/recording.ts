import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { casesOf, type Case } from './cases';
import { definedPart } from './compare';

/** A line for each form: its name, and a digest of what a real processor did with its cases. */
export const RECORDING = join(__dirname, 'recorded.txt');

export function recordedCases(form: string): Case[] {
  return casesOf(form, 24, 'recorded');
}

export function recordedLine(cases: readonly Case[], outcomes: readonly Buffer[]): string {
  const hash = createHash('sha256');
  cases.forEach((each, index) => hash.update(definedPart(each, outcomes[index])));
  return `${cases[0].form} ${hash.digest('hex').slice(0, 12)}`;
}
