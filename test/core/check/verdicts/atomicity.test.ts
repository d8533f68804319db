import { describe, expect, test } from 'vitest';
import { expectFailure, expectPass } from '../support';
import { exclusiveStore, futexWaiter, lostUpdate } from './choices';
import { bounded, onX86, TWO_THREADS } from './support';

describe('x86-64', () => {
  test.each([
    'PREFIX addq $1, first(%rip)',
    'mov $1, %eax; PREFIX xadd %rax, first(%rip)',
    '1: mov first(%rip), %rax; lea 1(%rax), %rcx; PREFIX cmpxchg %rcx, first(%rip); jne 1b',
  ])('%s loses an update without lock', async (code) => {
    expect((await expectFailure(lostUpdate(code.replace('PREFIX', '')), 'assertion')).schedule).toContain('split=');
    await expectPass(lostUpdate(code.replace('PREFIX', 'lock')));
  });

  test('xchg needs no lock', () => {
    const take = 'mov $1, %eax; xchg %rax, first(%rip); lock add %rax, second(%rip); ret';
    return expectPass(onX86(`main: ${take}\nother: ${take}`, TWO_THREADS, 'expect u64[&second] == 1'));
  });

  test('a store tears only across a cache line', async () => {
    const at = (offset) =>
      onX86(
        `main: movq $-1, first+${offset}(%rip); ret\nother: mov first+${offset}(%rip), %rax\nseen: ret`,
        TWO_THREADS,
        'assert $rax == 0 || $rax == -1 at seen',
      );
    await expectFailure(at(60), 'assertion');
    await expectPass(at(52));
  });

  test('a signal lands only between instructions', () =>
    expectPass(
      onX86(
        `main: mov $SIGUSR1, %edi; lea action(%rip), %rsi; xor %edx, %edx; mov $8, %r10d; mov $SYS_rt_sigaction, %eax; syscall
         call work; ret
         work: incq first(%rip); ret
         handler: incq first(%rip); ret
         back: mov $SYS_rt_sigreturn, %eax; syscall
         .data; action: .quad handler, SA_RESTORER, back, 0`,
        'signal SIGUSR1 anywhere during work',
        'expect u64[&first] == 2',
      ),
    ));
});

describe('ARM64', () => {
  test('another thread can see half of a pair', async () => {
    const { schedule } = await expectFailure(
      bounded(
        'main: adr x1, first\n stp x1, x1, [x1]\n ret\nother: load x2, first\n load x3, second\nseen: ret',
        TWO_THREADS,
        'assert $x2 == 0 || $x3 != 0 at seen',
      ),
      'assertion',
    );
    expect(schedule).toMatch(/split=other:1@main\/main\+4\/stp/);
  });

  test.each(['mov x0, #1\n ldadd x0, x0, [x1]', '1: ldxr x0, [x1]\n add x0, x0, #1\n stxr w2, x0, [x1]\n cbnz w2, 1b'])(
    '%j loses no update',
    (code) =>
      expectPass(bounded(`main: nop\nother: adr x1, first\n ${code}\n ret`, TWO_THREADS, 'expect u64[&first] == 2')),
  );

  test('an exclusive store that is tried again succeeds', () => expectPass(exclusiveStore('cbnz w2, main')));
});

test('a futex wait in a loop survives a spurious wake', () => expectPass(futexWaiter('load x0, first\n cbz x0, main')));

test.each([
  ['split', lostUpdate('incq first(%rip)')],
  ['exclusive store', exclusiveStore()],
  ['wake', futexWaiter()],
])('a %s that fails costs a preemption', (_, text) => expectPass(text.replace('preemptions 1', 'preemptions 0')));
