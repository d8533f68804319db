import type { Random } from '../../support/random';

/* Expressions over programs/operands.c. None divides by zero, shifts too far, or converts a float out of range. */

const words = (text) => text.trim().split(/\s*,\s+/);
const INTEGERS = words(`plain, tiny, byte, half, number, i, least, most, far, left, vast, yes, trend, bits.middle,
  bits.whole, bits.wide, 0, 1, 7, 100, 0177, 2147483647, 2147483648, 0x80000000, 0xffffffffffffffff, 3u, 5L, 9ul,
  'a', '\\n', '\\0', *word, word[2], **grid, sizeof(item), sizeof(struct item *), sizeof a, sizeof grid[1],
  sizeof(long double), sizeof(int[3])`);
/** gdb promotes these as their declared types, and not to `int`. */
const PROMOTED_BY_VALUE = words(`bits.low, bits.flag, RUNNING, DONE, FALLING, state, '\\310', '\\x7f', sizeof 'a'`);
const FLOATS = words('ratio, rate, third, 1.9, 0.1f, .5, 2., 1e3, 2.5e-3L, 0x1.8p1');
const INTEGER_TYPES = words(`char, signed char, unsigned char, short, unsigned short, int, unsigned, long,
  unsigned long, long long, port, enum trend`);
const FLOAT_TYPES = words('float, double, long double');
const COMPARISONS = words('<, <=, >, >=, ==, !=');

/** With `forGdb`, it leaves out what gdb is known to get wrong. */
export function randomExpression(random: Random, forGdb: boolean): string {
  const pick = (choices) => random.pick(choices);
  const one = (...makers) => pick(makers)();
  const index = (depth) => (depth > 0 ? `(${integer(depth - 1)}) & 1` : pick(['0', '1', 'i - 1']));
  const number = (depth) => (random.oneIn(3) ? float(depth) : integer(depth));

  function integer(depth) {
    if (depth <= 0) return pick(forGdb || !random.oneIn(4) ? INTEGERS : PROMOTED_BY_VALUE);
    const next = () => integer(depth - 1 - random.below(2));
    return one(
      () => `(${next()} ${pick(['+', '-', '*', '&', '|', '^'])} ${next()})`,
      () => `(${next()} ${pick(['+', '*', '&', '^'])} ${next()} ${pick(['-', '*', '|'])} ${next()})`,
      () => `(${next()} ${pick(['/', '%'])} ((${next()} & 0x7e) + ${pick(['1', '1u', '-200', '1ul'])}))`,
      () => `(${next()} ${pick(['<<', '>>'])} (${next()} & 31))`,
      () => `(${pick(['-', '~', '+'])} ${next()})`,
      () => `(${pick(INTEGER_TYPES)}) ${next()}`,
      () => `(${number(depth - 1)} ${pick(COMPARISONS)} ${number(depth - 1)})`,
      () => `(${number(depth - 1)} ${pick(['&&', '||'])} !${number(depth - 1)})`,
      () => `(${pointer(depth - 1)} ${pick([...COMPARISONS, '-'])} ${pointer(depth - 1)})`,
      () => `((char *)${pointer(depth - 1)} - (char *)a)`,
      () => `${pointer(depth - 1)}${pick(['->id', '->tag', '[1].id', '->next->id'])}`,
      () => `grid[${index(depth)}][${index(depth)}]`,
      () => `(${pick(['none && none->id', '!none || none->id', 'none ? none->id : i', 'p == (void *)0'])})`,
      () => `(${pick(['int', 'long', 'short'])})(${pick(FLOATS)} * ${pick(['tiny', '7', 'i'])})`,
      () => `sizeof(${number(depth - 1)} + ${number(0)})`,
      // gdb does not bring the two branches to one type.
      () =>
        forGdb ? `(${number(depth - 1)} ? (long)${next()} : far)` : `(${number(depth - 1)} ? ${next()} : ${next()})`,
      () => (forGdb ? next() : `(_Bool)${number(depth - 1)}`),
    );
  }

  function float(depth) {
    if (depth <= 0) return pick(FLOATS);
    return one(
      () => `(${float(depth - 1)} ${pick(['+', '-', '*'])} ${number(depth - 2)})`,
      () => `(${number(depth - 1)} / ${pick(FLOATS)})`,
      () => `(${pick(FLOAT_TYPES)}) ${number(depth - 1)}`,
      // gdb negates by subtracting from zero, which loses the sign of -0.
      () => `(${forGdb ? '-1 *' : '-'} ${float(depth - 1)})`,
      () => `(*${pointer(depth - 1)}).weight`,
      () => (forGdb ? float(0) : `(${integer(depth - 1)} ? ${float(0)} : ${integer(0)})`),
    );
  }

  /** To one of the first three items. */
  function pointer(depth) {
    return one(
      () => pick(['p', '(p - 1)', '(&a[1] + 1)', 'p->next', '((item *)raw)', '((struct item *)raw - i)']),
      () => `(a + (${index(depth)}))`,
      () => `(&p[${index(depth)}])`,
    );
  }

  const expression = number(1 + random.below(4));
  // To gdb, a size is an `int`.
  return forGdb ? expression.replaceAll('sizeof', '(unsigned long)sizeof') : expression;
}
