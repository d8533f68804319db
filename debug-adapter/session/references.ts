import { refusals } from '../client/errors';

/** Numbers for things that last until the run moves. No number is used twice, so a stale one is never mistaken. */
export class References<T> {
  private readonly items = new Map<number, T>();
  private last = 0;

  constructor(private readonly what: string) {}

  add(item: T): number {
    this.items.set(++this.last, item);
    return this.last;
  }

  get(reference: number): T {
    const item = this.items.get(reference);
    if (item === undefined) throw refusals.staleReference(this.what);
    return item;
  }

  clear(): void {
    this.items.clear();
  }
}
