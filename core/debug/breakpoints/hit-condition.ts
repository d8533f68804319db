import { InputError } from '../../support/diagnostic';

/** Says whether the hit with this number, counted from 1 at the start of the run, stops it. */
export type HitCondition = (hit: number) => boolean;

export function parseHitCondition(text: string): HitCondition {
  const [, operator = '==', digits] = /^\s*(===?|=|!=|>=?|<=?|%)?\s*(\d{1,15})\s*$/.exec(text) ?? [];
  const bound = Number(digits);
  if (!digits || (operator === '%' && bound === 0)) {
    throw new InputError('A hit count is a number, such as 3, or a number after ==, !=, >, >=, <, <= or %.');
  }
  switch (operator) {
    case '!=':
      return (hit) => hit !== bound;
    case '>':
      return (hit) => hit > bound;
    case '>=':
      return (hit) => hit >= bound;
    case '<':
      return (hit) => hit < bound;
    case '<=':
      return (hit) => hit <= bound;
    case '%':
      return (hit) => hit % bound === 0;
    default:
      return (hit) => hit === bound;
  }
}
