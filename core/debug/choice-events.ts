import type { ChoiceEvent } from '../machine/choice';

/** They can be gone to and are drawn, but no expression can name them. */
export const CHOICE_EVENTS: readonly string[] = [
  'early-timeout',
  'split-access',
  'spurious-wake',
  'spurious-failure',
  'futile-yield',
] satisfies ChoiceEvent[];
