import { assertions } from './assertions';
import { badEnding } from './bad-ending';
import { deadlock } from './deadlock';
import { eventLines } from './event-lines';
import { expectations } from './expectations';
import { invariants } from './invariants';
import type { RuleFactory } from './monitor';

/** Where two fail at one moment, the earlier is reported. */
export const RULES: readonly RuleFactory[] = [assertions, invariants, eventLines, deadlock, badEnding, expectations];
