import fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { ARCHITECTURES } from '../../../core/architectures';
import { PACKAGE_ROOT } from '../../../host/node-files';
import { startText } from '../../core/kernels/linux/support';
import { scenarioText, verdictOf } from '../../core/kernels/redox/support';

const range = (length) => Array.from({ length }, (_, index) => index);

/** Each register that a signal must keep, with code that sets it and code that spoils it. */
const REGISTERS = {
  arm64: {
    kept: [...range(30).flatMap((n) => (n === 18 ? [] : [`$x${n} == ${n + 1}`])), '$n == 1 && $z == 0 && $c == 0'],
    set: [
      ...range(32).map((n) => `mov x0, #${n + 1}; dup v${n}.2d, x0`),
      ...range(30).flatMap((n) => (n === 18 ? [] : [`mov x${n}, #${n + 1}`])),
      'cmp x0, x1',
    ],
    spoil: [...range(18).map((n) => `mov x${n}, #0`), 'movi v0.2d, #0; movi v31.2d, #0; cmp x0, x0'],
    vectors: ['mov x0, v0.d[1]; mov x1, v31.d[0]', '$x0 == 1 && $x1 == 32'],
  },
  'x86-64': (() => {
    const names = ['rax', 'rcx', 'rdx', 'rsi', 'rdi', 'r8', 'r9', 'r10', 'r11', 'rbx', 'r12', 'r13', 'r14', 'r15'];
    return {
      kept: [...names.map((name, n) => `$${name} == ${n + 1}`), '$cf == 1 && $df == 1 && u64[$rsp - 128] == 77'],
      set: [
        ...names.map((name, n) => `mov $${n + 1}, %${name}`),
        'movq %rax, %xmm0; movq %rcx, %xmm15; movq $77, -128(%rsp); stc; std',
      ],
      spoil: [...names.slice(0, 9).map((name) => `xor %${name}, %${name}`), 'pxor %xmm0, %xmm0; pxor %xmm15, %xmm15'],
      vectors: ['cld; movq %xmm0, %rax; movq %xmm15, %rcx', '$rax == 1 && $rcx == 2'],
    };
  })(),
};

describe.each(ARCHITECTURES)('%s', (architecture) => {
  const holds = async (code, statements) => expect(await verdictOf(architecture, code, statements)).toBe('pass');

  test.each([0, 'SA_ONSTACK'])('two signals anywhere leave every register as it was, with flags %s', async (flags) => {
    const { kept, set, spoil, vectors } = REGISTERS[architecture];
    await holds(
      `main: begin; do redox_init; do redox_sigaltstack, spare, 4096
        redox_catch SIGUSR1, spoil, ${flags}; redox_catch SIGRTMIN, spoil
        ${set.join('\n')}
      from: nop
      to: nop
      after: ${vectors[0]}
      vectors_read: finish
      spoil: ${spoil.join('\n')}; ret
      .bss
      spare: .zero 4096`,
      `signal SIGUSR1 anywhere between from and to
      signal SIGRTMIN anywhere between from and to
      assert ${kept.join(' && ')} && count(returned) == 2 at after
      assert ${vectors[1]} at vectors_read`,
    );
  });

  test('sections and sigprocmask make no system call, even to deliver', () => {
    const run = startText(
      scenarioText(
        architecture,
        `main: begin; do redox_init; redox_catch SIGUSR1, on_signal
          do redox_sigprocmask, SIG_BLOCK, USR1; redox_enter
        inside: redox_exit; do redox_sigprocmask, SIG_UNBLOCK, USR1; finish`,
        'signal SIGUSR1 at inside\nexpect count(returned) == 1',
      ),
    );
    const trap = vi.spyOn(run.machine.kernel, 'trap');
    run.advanceTo(10_000);
    expect(run.machine.outcome.kind).toBe('finished');
    expect(trap).toHaveBeenCalledTimes(1);
  });

  test("sigprocmask misses no signal between the steps of another thread's kill", () =>
    holds(
      `main: begin; do redox_init_masked, USR1; redox_catch SIGUSR1, on_exit; sys spawn, sender
        do redox_sigprocmask, SIG_UNBLOCK, USR1
      spin: sys yield; go spin
      sender: sys thread_kill, 1, SIGUSR1; ret
      on_exit: sys exit, 0`,
      'expect count(handled) == 1',
    ));

  test("a pause that another thread's kill cuts short returns only after the handler", () =>
    holds(
      `main: begin; do redox_init; redox_catch SIGUSR1, on_exit; sys spawn, sender; sys pause; sys exit, 1
      sender: sys thread_kill, 1, SIGUSR1; ret
      on_exit: sys exit, 0`,
      'expect count(handled) == 1',
    ));

  test("the ring's consumer misses no entry of another thread's, unless it reads the tail too early", async () => {
    const code = `main: begin; do redox_init_masked, -1; sys thread_sigqueue, 1, SIGRTMIN, 1; sys spawn, sender
        do redox_sigwait, (1 << 32); do redox_sigwait, (1 << 32)
      second: finish
      sender: sys thread_sigqueue, 1, SIGRTMIN, 2; ret`;
    const statements = `assert $result == SIGRTMIN && $${architecture === 'arm64' ? 'x1' : 'rdx'} == 2 at second`;
    await holds(code, statements);

    const path = `${PACKAGE_ROOT}/library/redox/${architecture}/sections.s`;
    const swapped = fs.readFileSync(path, 'utf8').replace(/^(.*\n)(.*REDOX_TAIL.*\n)/m, '$2$1');
    expect(await verdictOf(architecture, code, statements, { [path]: swapped })).toMatch(/waits in pause\(\)/);
  });

  test('the ring keeps its order while its head and tail wrap round', () =>
    holds(
      `main: begin; do redox_init_masked, (1 << 33); redox_catch SIGRTMIN, on_signal; redox_catch SIGRTMIN+1, on_value
        sys thread_sigqueue, 1, SIGRTMIN+1, 1; sys thread_sigqueue, 1, SIGRTMIN+1, 2
        .rept 260; do redox_raise, SIGRTMIN; .endr
        sys thread_sigqueue, 1, SIGRTMIN+1, 3; do redox_sigprocmask, SIG_SETMASK, 0; finish`,
      'expect u64[&log] == 0x123 && count(handled, SIGRTMIN) == 260 && queue == 0 && thread_pending == 0',
    ));

  test("a process's signal runs one handler, though two threads unmask it at once", () =>
    holds(
      `main: begin; do redox_init_masked, USR1; redox_catch SIGUSR1, on_signal; sys kill, 1, SIGUSR1
        do redox_thread_create, other; do redox_sigprocmask, SIG_SETMASK, 0; finish
      other: begin; do redox_sigprocmask, SIG_SETMASK, 0; finish`,
      'limit preemptions 1\nexpect count(handled) == 1 && process_pending == 0',
    ));

  test('a signal anywhere in sigaction runs the old handler or the new, and does not wait for the mutex', () =>
    holds(
      `main: begin; do redox_init; redox_catch SIGUSR1, on_signal
      from: redox_catch SIGUSR1, on_value
      to: finish`,
      `signal SIGUSR1 anywhere between from and to
      assert $result == on_signal at to
      expect count(handled) == 1`,
    ));

  test('a plain anywhere window opens only once the signal is caught', () =>
    holds(
      'main: begin; do redox_init; redox_catch SIGUSR1, on_signal; finish',
      'signal SIGUSR1 anywhere\nexpect count(handled) == 1',
    ));

  test('sigsuspend misses no signal, wherever it lands', () =>
    holds(
      'main: begin; do redox_init_masked, USR1; redox_catch SIGUSR1, on_signal; do redox_sigsuspend, 0; finish',
      'signal SIGUSR1 anywhere during redox_sigsuspend\nexpect count(returned) == 1 && mask == USR1',
    ));

  test('sigsuspend outlasts a signal that has no handler', () =>
    holds(
      `main: begin; do redox_init_masked, USR1; redox_catch SIGUSR1, on_signal; do redox_sigsuspend, 0
      woken: finish`,
      `signal SIGCHLD when blocked
      signal SIGUSR1 when count(interrupted, SIGCHLD) == 1 && !pending(SIGCHLD)
      assert $result == -EINTR && count(returned) == 1 && mask == USR1 at woken`,
    ));

  test('a signal that came while it was ignored does not reach a later handler', () =>
    holds(
      `main: begin; do redox_init; redox_catch SIGUSR1, SIG_IGN; do redox_raise, SIGUSR1
      ignoring: redox_catch SIGUSR1, on_signal; finish`,
      'assert blocked(SIGUSR1) && mask == 0 at ignoring\nexpect count(handled) == 0 && !pending(SIGUSR1) && !blocked(SIGUSR1)',
    ));

  test('a signal is masked in its own handler, unless SA_NODEFER is given', () =>
    holds(
      `main: begin; do redox_init; redox_catch SIGUSR1, on_signal, mask=1; redox_catch SIGUSR2, on_value, SA_NODEFER
        do redox_raise, SIGUSR1; do redox_raise, SIGUSR2; finish`,
      'assert mask == USR1 + 1 at on_signal\nassert mask == 0 at on_value\nexpect mask == 0',
    ));

  test('the is-stop bits follow sigaction, outlast sigprocmask, and are no signal', () =>
    holds(
      `.equ BITS, REDOX_UNMASKABLE << 32 | REDOX_UNMASKABLE
      main: begin; do redox_init; do redox_sigprocmask, SIG_SETMASK, -1; do redox_sigprocmask, SIG_SETMASK, 0
      all: redox_catch SIGTTOU, on_signal; do redox_raise, SIGTTOU; redox_catch SIGTSTP, SIG_IGN
      one: redox_catch SIGTTOU, SIG_DFL; redox_catch SIGTSTP, SIG_DFL; finish`,
      `watch bits = u64[$${architecture === 'arm64' ? 'tpidr_el0' : 'fs_base'} + REDOX_CTL] & BITS
      assert bits == REDOX_ALL_STOP && !pending(SIGKILL) at all
      assert bits == 1 << IS_STOP_BIT_SIGTTIN at one
      expect bits == REDOX_ALL_STOP && count(handled) == 1`,
    ));

  test("a signal sent to a new child is not lost with the child's copy of the pending set", () =>
    holds(
      `main: begin; do redox_init; redox_catch SIGUSR1, on_exit; do redox_fork; go_if_zero child
        sys kill, 2, SIGUSR1; sys waitpid, 2, 0
      reaped: finish
      child: sys pause; sys exit, 1
      on_exit: sys exit, 5`,
      'limit preemptions 1\nassert $result == 5 << 8 at reaped',
    ));

  test('a default SIGTSTP stops a child though it is masked, and SIGKILL ends it there', () =>
    holds(
      `main: begin; do redox_init_masked, -1; do redox_fork; go_if_zero child; sys waitpid, 2, WUNTRACED
      stopped: sys kill, 2, SIGKILL; sys waitpid, 2, 0
      reaped: finish
      child: do redox_raise, SIGTSTP; sys exit, 1`,
      'assert $result == (SIGTSTP << 8 | 0x7f) at stopped\nassert $result == SIGKILL at reaped',
    ));

  test.each([
    'redox_sigaction, SIGKILL',
    'redox_sigaction, SIGSTOP',
    'redox_sigaction, 0',
    'redox_sigaction, 65',
    'redox_sigprocmask, 3',
  ])('%s is refused', (call) =>
    holds(
      `main: begin; do redox_init; do ${call}\nrefused: finish`,
      'assert $result == -EINVAL && refcount == 0 at refused',
    ),
  );

  test.each([
    ['with no SigEntry', '', /no excp_handler is registered/],
    ['inside a section', 'do redox_init; redox_catch SIGSEGV, on_signal; redox_enter', /the inhibit bit was set/],
    ['that is masked', 'do redox_init_masked, -1; redox_catch SIGSEGV, on_signal', /default action/],
    ['that is ignored', 'do redox_init; redox_catch SIGSEGV, SIG_IGN', /default action/],
  ])('a fault %s ends the process', async (_, setup, reason) => {
    const fault = architecture === 'arm64' ? 'mov x0, #0; ldr x0, [x0]' : 'mov 0, %rax';
    const message = await verdictOf(architecture, `main: begin; ${setup}; ${fault}; finish`, '');
    expect(message).toMatch(/killed by SIGSEGV/);
    expect(message).toMatch(reason);
  });
});
