import { refusals } from './errors';

/** A request's arguments. They come from another program, so each is checked as it is read. */
export class Arguments {
  private readonly fields: Readonly<Record<string, unknown>>;

  constructor(value: unknown) {
    this.fields = typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
  }

  get names(): string[] {
    return Object.keys(this.fields);
  }

  has(name: string): boolean {
    return this.fields[name] !== undefined && this.fields[name] !== null;
  }

  text(name: string): string {
    const value = this.fields[name];
    if (typeof value !== 'string') throw refusals.badArgument(name, 'a string');
    return value;
  }

  optionalText(name: string): string | undefined {
    return this.has(name) ? this.text(name) : undefined;
  }

  integer(name: string, least = 0, most = Number.MAX_SAFE_INTEGER): number {
    const value = this.fields[name];
    if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `, at least ${least}` : ` from ${least} to ${most}`;
    throw refusals.badArgument(name, `a whole number${range}`);
  }

  optionalInteger(name: string, least?: number, most?: number): number | undefined {
    return this.has(name) ? this.integer(name, least, most) : undefined;
  }

  flag(name: string, otherwise = false): boolean {
    const value = this.fields[name] ?? otherwise;
    if (typeof value !== 'boolean') throw refusals.badArgument(name, 'true or false');
    return value;
  }

  /** Empty if it is absent. */
  object(name: string): Arguments {
    const value = this.fields[name] ?? {};
    if (typeof value !== 'object' || Array.isArray(value)) throw refusals.badArgument(name, 'an object');
    return new Arguments(value);
  }

  /** Empty if it is absent. An item that is no object is given as the field `item` of one. */
  list(name: string): Arguments[] {
    const value = this.fields[name] ?? [];
    if (!Array.isArray(value)) throw refusals.badArgument(name, 'an array');
    return value.map((item: unknown) => new Arguments(typeof item === 'object' ? item : { item }));
  }
}
