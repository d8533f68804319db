import { createHash } from 'node:crypto';
import { join } from 'node:path';

export const RECORDING = join(__dirname, 'recorded.json');

/** What GNU's tools made of each program, and of one line for each x86-64 spelling. */
export type Recording = Record<'programs' | 'att' | 'intel', Record<string, string>>;

export const digest = (hex: string) => createHash('sha256').update(hex).digest('hex').slice(0, 32);
