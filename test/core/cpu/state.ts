import { Hasher } from '../../../core/support/hasher';

/** All of a guest's state, in a form that is quick to compare. */
export function stateOf({ memory, registers }) {
  const hasher = new Hasher();
  memory.hash(hasher);
  return { memory: hasher.digest().join(), registers: new BigUint64Array(registers.words.buffer).join() };
}

export function rethrow(error) {
  throw error;
}
