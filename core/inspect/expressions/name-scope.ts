import type { Expression } from '../../scenario/expression';
import type { StackFrame } from '../frame';
import type { Declared } from '../names';

/** What the names in an expression mean: some are C's, and the rest the scenario's. */
export interface NameScope {
  readonly frame: StackFrame;
  /** A variable or enumerator of the program. */
  declared(name: string): Declared | undefined;
  /** A number that C would have as a macro, such as `SIGUSR1` or `EINTR`. */
  constant(name: string): bigint | undefined;
  /** Whether the scenario language gives the name a value. */
  knows(name: string): boolean;
  /** The way to the value of an expression that has nothing of C in it. */
  bind(expression: Expression): () => bigint;
}
