import type { Address } from '../support/architecture';

/** One row of the Variables view. A kernel's `Inspection` and a C `Variable` are rows as they stand. */
export interface Row {
  readonly name: string;
  readonly value: string;
  readonly type?: string;
  /** An expression that gives this row. */
  readonly path?: string;
  /** Where the value is kept, if that is in memory. */
  readonly address?: Address;
  readonly size?: number;
  /** The memory that the value points at. */
  readonly pointee?: Address;
  readonly integer?: bigint;
  /** The number of children, where they are an array that can be fetched in parts. */
  readonly indexed?: number;
  readonly children?: (start?: number, count?: number) => Row[];
  /** Changes the thread's registers, or the bytes at `address`, at once. Throws an `InputError`. */
  readonly set?: (text: string) => unknown;
}
