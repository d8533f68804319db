export const MAX_NESTING = 100;
export const MAX_INCLUDE_DEPTH = 32;
export const MAX_EXPRESSION_DEPTH = 200;
export const MAX_SYMBOL_DEPTH = 1000;
export const MAX_STATEMENTS = 200_000;
export const MAX_EXPANDED_CHARACTERS = 4_000_000;
export const MAX_EVALUATION_STEPS = 10_000_000;
export const MAX_LAYOUT_STEPS = 400_000;
export const MAX_IMAGE_BYTES = 256 * 2 ** 20;
export const MAX_ALIGNMENT = 2 ** 22;
export const MAX_PROBLEMS = 1000;

/** A limit was passed, and assembly stops. */
export class LimitError extends Error {}

/** An amount that one assembly may use up. */
export class Quota {
  private used = 0;

  constructor(
    private readonly limit: number,
    private readonly refusal: (limit: string) => string,
  ) {}

  /** Refuses work that is sure to pass the limit, before it starts. */
  foresee(amount: number): void {
    if (this.used + amount > this.limit) throw new LimitError(this.refusal(this.limit.toLocaleString('en-US')));
  }

  spend(amount: number): void {
    this.foresee(amount);
    this.used += amount;
  }
}
