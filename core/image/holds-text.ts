import type { Image } from './image';

/** Strings tell which runtime a stripped program has. */
export function holdsText({ segments }: Image, text: string): boolean {
  return segments.some(({ bytes }) => includesText(bytes, text));
}

function includesText(bytes: Uint8Array, text: string): boolean {
  const wanted = new TextEncoder().encode(text);
  for (let at = bytes.indexOf(wanted[0]); at >= 0; at = bytes.indexOf(wanted[0], at + 1)) {
    if (bytes[at + 1] === wanted[1] && wanted.every((byte, index) => bytes[at + index] === byte)) return true;
  }
  return false;
}
