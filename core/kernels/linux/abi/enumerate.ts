/** Numbers words as C numbers an enum: from 0, or on from the last `word=N`. */
export function enumerate(words: string): Map<string, number> {
  const numbers = new Map<string, number>();
  let next = 0;
  for (const word of words.trim().split(/\s+/)) {
    const [name, number] = word.split('=');
    if (number) next = Number(number);
    numbers.set(name, next++);
  }
  return numbers;
}
