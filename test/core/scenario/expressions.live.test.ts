import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate } from '../../../core/scenario/evaluate';
import { type ExpressionContext, Unavailable } from '../../../core/scenario/expression';
import { parseExpression } from '../../../core/scenario/parse-expression';
import { temporaryFolder } from '../../support/folders';

const VARIABLES: Record<string, bigint> = {
  a: 0n,
  b: 1n,
  c: -1n,
  d: 7n,
  e: -12345n,
  f: 2n ** 63n - 1n,
  g: 0x123456789abcn,
  h: 3n,
};
const OPERATORS = '* / % + - < <= > >= == != & ^ | && ||'.split(' ');

// A comparison is an `int` in C, so only what is known to be 64 bits wide is shifted.
const { expression } = fc.letrec<{ expression: string }>((tie) => ({
  expression: fc.oneof(
    { maxDepth: 5 },
    fc.constantFrom(...Object.keys(VARIABLES), '(g << d + h)', '(e >> h)', '(b << h < g)'),
    {
      weight: 5,
      arbitrary: fc
        .tuple(tie('expression'), fc.constantFrom(...OPERATORS), tie('expression'))
        .map((parts) => parts.join(' ')),
    },
    fc.tuple(fc.constantFrom('-', '!', '~'), tie('expression')).map((parts) => parts.join(' ')),
    tie('expression').map((inner) => `(${inner})`),
    fc
      .tuple(tie('expression'), tie('expression'), tie('expression'))
      .map(([test, yes, no]) => `${test} ? ${yes} : ${no}`),
  ),
}));

test('expressions mean what gcc makes of them', () => {
  const context = { value: (name: string) => VARIABLES[name] } as ExpressionContext;
  const cases = fc.sample(expression, { seed: 1, numRuns: 1500 }).flatMap((text) => {
    try {
      return { text, value: evaluate(parseExpression(text).expression!, context) };
    } catch (error) {
      if (error instanceof Unavailable) return [];
      throw error;
    }
  });
  const folder = temporaryFolder();
  const input = `#include <stdio.h>
    ${Object.entries(VARIABLES)
      .map(([name, value]) => `#define ${name} (${value}L)`)
      .join('\n')}
    int main(void) { ${cases.map(({ text }) => `printf("%ld\\n", (long)(${text}));`).join('\n')} }`;
  execFileSync('gcc', ['-w', '-fwrapv', '-xc', '-', '-o', `${folder}/oracle`], { input });
  const values = execFileSync(`${folder}/oracle`, { encoding: 'utf8' }).split('\n');

  expect(cases.length).toBeGreaterThan(1000);
  expect(cases).toEqual(cases.map(({ text }, index) => ({ text, value: BigInt(values[index]) })));
});
