import type { LinuxState } from './state';

/** The next bytes of a stream that is the same in every run. It is SplitMix32, and no use for secrets. */
export function randomBytes(state: LinuxState, length: number): Uint8Array {
  const words = new Int32Array(Math.ceil(length / 4));
  for (let index = 0; index < words.length; index++) {
    let word = (state.randomPosition = (state.randomPosition + 0x9e37_79b9) | 0);
    word = Math.imul(word ^ (word >>> 16), 0x21f0_aaad);
    word = Math.imul(word ^ (word >>> 15), 0x735a_2d97);
    words[index] = word ^ (word >>> 15);
  }
  return new Uint8Array(words.buffer, 0, length);
}
