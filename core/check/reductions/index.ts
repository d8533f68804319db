import { deadStack } from './dead-stack';
import { equalStates } from './equal-states';
import { invisibleSteps } from './invisible-steps';
import { landingClasses } from './landing-classes';
import type { ReductionModel } from './reduction';
import { retriedExclusives } from './retried-exclusives';

export const REDUCTIONS: readonly ReductionModel[] = [
  equalStates,
  deadStack,
  invisibleSteps,
  retriedExclusives,
  landingClasses,
];

/** By the reduction's name. */
export type LessonBook = Readonly<Record<string, unknown>>;

export function mergeLessons(earlier: LessonBook, later: LessonBook): LessonBook {
  const merged = { ...earlier, ...later };
  for (const { name, learning } of REDUCTIONS) {
    if (learning && earlier[name] && later[name]) merged[name] = learning.merge(earlier[name], later[name]);
  }
  return merged;
}

/** Whether a pass that knew only `known` must be made again. */
export function hasLearnt(known: LessonBook, learnt: LessonBook): boolean {
  return REDUCTIONS.some(({ name, learning }) => learnt[name] && learning?.changesPass(known[name], learnt[name]));
}
