import path from 'node:path';
import { expect, test } from 'vitest';
import { compile } from '../programs/cases';
import { temporaryFolder } from '../support/folders';
import { connect } from './fixtures';

const SOURCE = `volatile int total;
static inline void hidden(int n) { total += n; }
void shared(int n) { total *= n; }
void (*volatile hook)(int) = shared;
int main(void) {
  total = 1;
  hidden(2);
  shared(3);
  hidden(4);
  hook(5);
}
`;

test.each(['x86-64', 'arm64'])(
  'a function breakpoint stops in each copy, in both directions, on %s',
  async (architecture) => {
    const folder = temporaryFolder({ 'copies.c': SOURCE, 'copies.sigstep': 'program "./copies"\n' });
    compile(
      architecture,
      'glibc',
      ['-O2', '-fno-schedule-insns', '-fno-schedule-insns2', '-g', '-static', path.join(folder, 'copies.c')],
      path.join(folder, 'copies'),
    );
    const editor = connect();
    await editor.launch({ scenario: path.join(folder, 'copies.sigstep'), stopOnEntry: true });
    const { breakpoints } = await editor.ask('setFunctionBreakpoints', {
      breakpoints: [{ name: 'hidden' }, { name: 'shared' }],
    });
    expect(breakpoints).toMatchObject([{ verified: true }, { verified: true }]);

    const stops = [];
    for (const command of ['continue', 'continue', 'continue', 'continue', 'reverseContinue']) {
      await editor.move(command);
      stops.push(`${(await editor.frames())[0].name} at ${await editor.evaluate('total', 'watch')}`);
    }
    expect(stops).toEqual([
      'hidden [inlined] at 1',
      'shared [inlined] at 3',
      'hidden [inlined] at 9',
      'shared at 13',
      'hidden [inlined] at 9',
    ]);
  },
);
