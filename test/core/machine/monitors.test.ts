import { describe, expect, test } from 'vitest';
import { scenario } from '../check/support';
import { addressOf, machineFor, runTo } from './driving';

describe('an attached monitor', () => {
  test('hears of a stop again after a handler, but of the visit once', () => {
    const machine = machineFor(
      scenario('main: catch SIGUSR1, handler\nhere: nop\nret\nhandler: ret', 'signal SIGUSR1 at here'),
    );
    const here = addressOf(machine, 'here');
    const heard = [];
    const atStop = (name) => (thread) => thread.registers.pc === here && heard.push(name);
    machine.attach({
      stops: () => new Set([here]),
      before: atStop('before'),
      reached: atStop('reached'),
      event: ({ name }) => heard.push(name),
      processEnded: (_, isFirst) => heard.push(`process ${isFirst ? 1 : 2} ended`),
      runEnded: () => heard.push('run ended'),
    });
    runTo(machine);
    expect(heard).toEqual([
      'before',
      'reached',
      'arrived',
      'delivered',
      'returned',
      'before',
      'process 1 ended',
      'run ended',
    ]);
  });

  test('sees every boundary if it asks, whatever the budget', () => {
    const machine = machineFor(scenario('main: nop; nop; nop\ndone: ret'));
    const main = addressOf(machine, 'main');
    const offsets = [];
    machine.attach({ boundary: ({ registers }) => offsets.push(registers.pc - main) });
    runTo(machine, 'done');
    expect(offsets).toEqual([4, 8, 12]);
  });

  test('hears output that the machine does not keep, through a restore, until it is detached', () => {
    const machine = machineFor(
      scenario('main: mov x0, #1; adr x1, text; mov x2, #2; sys write; ret\ntext: .ascii "hi"'),
    );
    const start = machine.snapshot();
    const heard = [];
    const monitor = { output: ({ stream, bytes }) => heard.push(`${stream} ${Buffer.from(bytes)}`) };
    machine.keep(false, false);
    machine.attach(monitor);
    runTo(machine);
    machine.restore(start);
    runTo(machine);
    machine.detach(monitor);
    machine.restore(start);
    runTo(machine);
    expect(heard).toEqual(['stdout hi', 'stdout hi']);
  });
});

describe.each([false, 'always'])('a monitor of memory, where compile is %s', (compile) => {
  const LAPS = 100;
  const loop = (name, body) => `${name}: mov x5, #${LAPS}\n1: ${body}\nsubs x5, x5, #1\nb.ne 1b`;
  const READ = 'ldr x0, [x20]';
  const machineWith = (...code) =>
    machineFor(scenario(`main: adr x20, first\n${code.join('\n')}\ndone: ret`), { compile });

  /** Gives the list of what it is told, which grows. */
  function watch(machine, { mutes = true, ...hooks } = {}) {
    const first = addressOf(machine, 'first');
    const told = [];
    const access = (space, address, size, write) => {
      told.push(`${write ? 'write' : 'read'} ${address - first}+${size}`);
      return mutes;
    };
    machine.attach({ watchesPage: (space, page) => page <= first && first < page + 4096, access, ...hooks });
    return told;
  }

  test('is told of every access that it does not mute, on its own pages', () => {
    const machine = machineWith(loop('one', `${READ}; str x0, [sp, #-8]`));
    const told = watch(machine, { mutes: false });
    runTo(machine, 'done');
    expect(told).toEqual(Array(LAPS).fill('read 0+8'));
  });

  test('mutes the bytes and the kind of one access, and no others', () => {
    const machine = machineWith(
      loop('one', `ldr w0, [x20]; ${READ}; str x0, [x20]; ldrb w0, [x20, #7]; ldr x0, [x20, #1]`),
    );
    const told = watch(machine);
    runTo(machine, 'done');
    expect(told).toEqual(['read 0+4', 'read 0+8', 'write 0+8', 'read 1+8']);
  });

  test.each([
    ['nothing', '', () => {}, 1],
    ['a system call that keeps to its thread', 'sys getpid', () => {}, 1],
    ['any other system call', 'mov x0, #0; sys brk', () => {}, 2],
    ['unmute', '', (machine) => machine.unmute(), 2],
    ['a restore', '', (machine) => machine.restore(machine.snapshot()), 2],
    ['a switch', '', (machine) => machine.choose({ kind: 'switch', thread: 1 }), 2],
  ])('counts a muted access with %s between two loops', (_, code, act, times) => {
    const machine = machineWith(loop('one', READ), code, loop('two', READ));
    const told = watch(machine);
    runTo(machine, 'two');
    act(machine);
    runTo(machine, 'done');
    expect(told).toEqual(Array(times).fill('read 0+8'));
  });

  test('cannot mute what another still wants', () => {
    const machine = machineWith(loop('one', READ));
    watch(machine);
    const told = watch(machine, { mutes: false });
    watch(machine);
    runTo(machine, 'done');
    expect(told).toHaveLength(LAPS);
  });

  test('is told of what another had muted before it came', () => {
    const machine = machineWith(loop('one', READ), loop('two', READ));
    watch(machine);
    runTo(machine, 'two');
    const told = watch(machine);
    runTo(machine, 'done');
    expect(told).toEqual(['read 0+8']);
  });

  test('can watch more pages after rewatch', () => {
    const machine = machineWith(loop('one', READ), loop('two', 'ldr x0, [x20, #8]'));
    let watches = false;
    const told = watch(machine, { watchesPage: () => watches });
    runTo(machine, 'two');
    watches = true;
    machine.rewatch();
    runTo(machine, 'done');
    expect(told).toEqual(['read 8+8']);
  });

  test('halts a step before an access, which the next step makes by itself', () => {
    const machine = machineWith('mov x0, #7\nhere: str x0, [x20]\nnext: nop');
    const told = watch(machine, { halts: () => true });
    const state = () => [machine.current.registers.pc, machine.contextOf(machine.current).value('first'), [...told]];
    expect(machine.step(1000)).toBe('access');
    expect(state()).toEqual([addressOf(machine, 'here'), 0n, []]);
    machine.step(1000);
    expect(state()).toEqual([addressOf(machine, 'next'), 7n, ['write 0+8']]);
  });
});
