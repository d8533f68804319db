import { expect, test } from 'vitest';
import { describeAddress } from '../../../core/image/modules';
import { loadText } from '../../support/scenario';
import { expectFailure, run, scenario } from '../check/support';

const { image } = loadText(`arch arm64
asm {
main:   nop
        ret
sized:  nop
inner:  nop
        .size sized, . - sized
        nop
last:   nop
        .data
        .quad 0
buffer: .skip 16
        .skip 16
}
`).code;
const BIAS = 0x10000000;
const at = (name, offset) => image.symbols.find(name).address + offset;
const nameOf = (name, offset) => describeAddress([{ image, bias: BIAS }], BIAS + at(name, offset));

test('a label with no size names what follows it', () => {
  expect([nameOf('main', 4), nameOf('last', 0), nameOf('buffer', 24)]).toEqual(['main+4', 'last', 'buffer+24']);
});

test('a symbol with a size, and a label in it, name nothing past its end', () => {
  expect(nameOf('sized', 4)).toBe('sized+4');
  expect(nameOf('sized', 8)).toBe(`test.sigstep+0x${at('sized', 8).toString(16)}`);
});

test('a label names nothing in the next section', () => {
  expect(nameOf('buffer', -8)).toBe(`test.sigstep+0x${at('buffer', -8).toString(16)}`);
});

test('outside any module an address is a number', () => {
  expect(describeAddress([{ image, bias: BIAS }], 16)).toBe('0x10');
});

test('a schedule replays by the name that it gives a place outside any symbol, and by the symbol before it', async () => {
  const text = scenario(
    'main: catch SIGUSR1, handler\nwork: set first, 1\n .size work, . - work\n set second, 1\n ret\nhandler: ret',
    'signal SIGUSR1 anywhere during work',
    'assert first == second at handler',
  );
  expect((await expectFailure(text, 'assertion')).schedule).not.toContain('work+');
  expect((await run(text, { schedule: 'v1:SIGUSR1@main/work+12/mov' })).verdict).toBe('fail');
});
