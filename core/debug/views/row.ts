import type { Variable } from '../../inspect/variables';

/** One row of the Variables view: a C variable, or anything else that has a name and a value to show. */
export interface Row extends Partial<Omit<Variable, 'children'>> {
  readonly name: string;
  readonly value: string;
  readonly children?: (start?: number, count?: number) => Row[];
  /** For what is no C variable. Changes the thread's registers, or the bytes at `address`, at once. Throws an `InputError`. */
  readonly set?: (text: string) => unknown;
}
