/** One row of a tree of state, worded for the user. */
export interface Inspection {
  readonly name: string;
  readonly value: string;
  /** A function, so that a long queue costs nothing until it is opened. */
  readonly children?: () => Inspection[];
}
