import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { checkScenario } from '../../../../core/check';
import { linux } from '../../../../core/kernels/linux';
import { filesWith, loadText } from '../../../support/scenario';
import { runAssembly, scenarioText } from './assembly';
import { startText } from './support';

const [EINTR, ETIMEDOUT] = [-4, -110];

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const run = (code: string, statements?: string) => runAssembly(architecture, code, statements);

  async function check(code: string, statements: string) {
    const text = scenarioText(architecture, code, statements);
    return (await checkScenario(loadText(text), filesWith(text))).report;
  }

  test('a signal from outside says how it was sent', () => {
    const { log, trace } = run(
      `main: catch SIGUSR1, report
       first: nop
       second: nop
       third: ret
       report: keep_word 8; keep_word 16; keep_word 24
         ret`,
      'signal SIGUSR1 at first\nsignal SIGUSR1 to process at second\nsignal SIGUSR1 value 7 at third',
    );
    expect(log).toEqual([-6, 99, 0, 0, 99, 0, -1, 99, 7]);
    expect(trace.slice(0, 3)).toEqual(['arrived 10', 'delivered 10', 'returned 10']);
  });

  test('standard signals merge, real-time ones queue, and ignored ones are dropped', () => {
    const { log, trace } = run(`
      main: catch SIGUSR1; catch 40
        mask SIG_BLOCK, SIGUSR1; mask SIG_BLOCK, 40
        .rept 2
          sys SYS_kill, PID, SIGUSR1; sys SYS_kill, PID, 40
        .endr
        sys SYS_kill, PID, SIGWINCH
        mask SIG_UNBLOCK, 40; mask SIG_UNBLOCK, SIGUSR1
        ret`);
    expect(log).toEqual([40, 40, 10]);
    expect(trace.filter((event) => /masked|merged|dropped/.test(event))).toEqual([
      'masked 10',
      'masked 40',
      'merged 10',
      'masked 40',
      'dropped 28',
    ]);
  });

  test('signals that are unblocked together stack their frames, so the last one taken runs first', () => {
    const { log } = run(`
      main: catch SIGHUP; catch SIGUSR1
        mask SIG_BLOCK, SIGHUP; mask SIG_BLOCK, SIGUSR1
        sys SYS_kill, PID, SIGUSR1; sys SYS_kill, PID, SIGHUP
        sys SYS_rt_sigprocmask, SIG_SETMASK, buffer, 0, 8
        ret`);
    expect(log).toEqual([10, 1]);
  });

  test('a fault is no arrival, reports its address, and is retried when the handler returns', () => {
    const { log, trace, status } = run(`
      main: catch SIGSEGV, repair
        sys SYS_mmap, 0x20000000, 4096, PROT_NONE, MAP_PRIVATE|MAP_ANONYMOUS|MAP_FIXED, -1
        store 0x20000010
        ret
      repair: keep_word 8; keep_word 16
        sys SYS_mprotect, 0x20000000, 4096, PROT_READ|PROT_WRITE
        ret`);
    expect({ log, trace, status }).toEqual({
      log: [2, 0x20000010],
      trace: ['fault 11', 'delivered 11', 'returned 11'],
      status: 0,
    });
  });

  test('a fault that is blocked kills the process, and the failure says where', () => {
    const { outcome, status } = run('main: catch SIGSEGV; mask SIG_BLOCK, SIGSEGV; store 0x18; ret');
    expect(status).toBe(139);
    expect(outcome).toMatchObject({ failure: { message: expect.stringContaining('SEGV_MAPERR at address 0x18') } });
  });

  test.each([
    ['0', EINTR],
    ['SA_RESTART', 1],
  ])('a read that is interrupted with flags %s gives %d', (flags, result) => {
    const { log, trace } = run(
      `main: catch SIGUSR1, feed, ${flags}
         sys SYS_pipe2, buffer; sys SYS_read, 3, buffer, 1; keep
         ret
       feed: sys SYS_write, 4, buffer, 1
         ret`,
      'signal SIGUSR1 when blocked',
    );
    expect(log).toEqual([result]);
    expect(trace).toEqual(['arrived 10', 'interrupted 10', 'delivered 10', 'returned 10']);
  });

  test('a sleeper that has both its data and a signal takes the data, and then the signal', () => {
    const { log, trace } = run(
      `main: catch SIGUSR1; sys SYS_pipe2, buffer; sys SYS_read, 3, buffer, 1; keep
         ret
       writer: sys SYS_tgkill, PID, PID, SIGUSR1; sys SYS_write, 4, buffer, 1
         ret`,
      'thread main at main\nthread writer at writer',
    );
    expect(log).toEqual([10, 1]);
    expect(trace).not.toContain('interrupted 10');
  });

  test('a timed wait that a stop cuts short goes on with the time that is left', () => {
    const { log, machine } = run(
      `main: sys SYS_futex, buffer, FUTEX_WAIT, 0, long_time; keep
         ret
       .data
       long_time: .quad 5, 0`,
      'signal SIGSTOP when blocked\nsignal SIGCONT when count(arrived) == 1 && !pending(SIGSTOP)',
    );
    expect(log).toEqual([ETIMEDOUT]);
    expect(machine.events?.last).toMatchObject({ name: 'interrupted', detail: 'futex will restart' });
  });

  test("the checker gives a process's signal to each thread that does not block it", async () => {
    const code = `
      main: catch SIGUSR1; sys SYS_futex, buffer, FUTEX_WAIT, 0, pause_time
        sys SYS_kill, PID, SIGUSR1
        sys SYS_nanosleep, pause_time; sys SYS_exit_group
      other: sleep
      woken: go other
      .data
      pause_time: .quad 1, 0`;
    const statements = 'thread main at main\nthread other at other\nassert 0 at woken\nlimit preemptions 0';
    expect(run(code, statements).status).toBe(0);
    expect((await check(code, statements)).failure?.kind).toBe('assertion');
    expect(
      await check(code.replace('other: sleep', 'other: mask SIG_BLOCK, SIGUSR1; sleep'), statements),
    ).toMatchObject({
      failure: undefined,
      reason: expect.stringMatching(/^[^.]*\.sigstep:\d+: This assertion was never reached$/),
    });
  });

  test('a signal that a handler masks before its thread can take it goes to another thread', () => {
    const { events } = run(
      `main: catch SIGUSR1, stay, 0, -1; catch SIGUSR2, finish
         sleep
       other: sys SYS_ppoll, 0, 0, 0, all_but_two, 8
       sender: sys SYS_rt_sigprocmask, SIG_BLOCK, all, 0, 8
         sys SYS_tgkill, PID, PID, SIGUSR1; sys SYS_kill, PID, SIGUSR2
         ret
       stay: sleep
       finish: sys SYS_exit_group
       .data
       all: .quad -1
       all_but_two: .quad ~(1 << (SIGUSR2 - 1))`,
      'thread main at main\nthread other at other\nthread sender at sender',
    );
    const delivered = events.filter(({ name }) => name === 'delivered').map(({ thread, signal }) => [thread, signal]);
    expect(delivered).toEqual([
      [1, 10],
      [2, 12],
    ]);
  });

  test('the checker lets a timer expire before the sleep that waits for it', async () => {
    const code = `
      main: catch SIGALRM; sys SYS_setitimer, ITIMER_REAL, setting
        sleep
        ret
      .data
      setting: .quad 0, 0, 3, 0`;
    expect(run(code).log).toEqual([14]);
    expect((await check(code, '')).failure?.kind).toBe('deadlock');
  });

  test('a periodic timer whose signal is blocked does not hide a deadlock', () => {
    const { outcome } = run(`
      main: mask SIG_BLOCK, SIGALRM; sys SYS_setitimer, ITIMER_REAL, setting
        sleep
      .data
      setting: .quad 0, 1, 0, 1`);
    expect(outcome).toMatchObject({ failure: { kind: 'deadlock' } });
  });

  test('sleeping for ever in a loop is a livelock, since time alone makes no new state', async () => {
    const report = await check('main: sys SYS_nanosleep, second; go main\n.data\nsecond: .quad 1, 0', '');
    expect(report.failure?.kind).toBe('livelock');
  });

  test('a call that is not modelled fails with ENOSYS and is named; one that is only probed for is not', () => {
    const { log, warnings } = run('main: sys SYS_ptrace; keep; sys 999; keep; sys SYS_rseq; keep; ret');
    expect(log).toEqual([-38, -38, -38]);
    expect(warnings).toEqual(['system call ptrace', 'system call 999', 'system call rseq']);
  });

  test('the views show a handler in progress, and the way back through its frame', () => {
    const debugged = startText(
      scenarioText(
        architecture,
        'main: catch SIGUSR1, on_signal, SA_RESTART; mask SIG_BLOCK, 35; sys SYS_kill, PID, 35\nhere: ret',
        'signal SIGUSR1 at here',
      ),
    );
    const { machine } = debugged;
    const { view } = machine.kernel;
    const thread = machine.current;
    while (view.handlerDepth(thread) === 0) debugged.advance(1);
    expect(Object.fromEntries(view.signals(thread).map(({ name, value }) => [name, value]))).toEqual({
      mask: '{SIGUSR1, SIGRTMIN+1}',
      'thread pending': '[]',
      'process pending': '[SIGRTMIN+1]',
      actions: '[SIGUSR1]',
      'handlers in progress': '[SIGUSR1]',
      'alternate stack': 'none',
    });
    expect(view.signal(thread, 10)[0].value).toBe('on_signal, SA_SIGINFO | SA_RESTART');

    const { registers, process } = thread;
    const { stackPointer, linkRegister } = machine.instructionSet.convention;
    const sp = registers.address(stackPointer);
    const [pc, callerSp] = linkRegister
      ? [registers.address(linkRegister), sp]
      : [Number(process.space.readUint(sp, 8)), sp + 8];
    expect(view.signalFrame(thread, registers.pc, sp)).toBeUndefined();
    expect(view.signalFrame(thread, pc, callerSp)?.registers.pc).toBe(
      process.modules[0].image.symbols.find('here')!.address,
    );
  });
});

test('on x86-64 a handler with no restorer kills the process, and the failure says why', () => {
  const { outcome } = runAssembly(
    'x86-64',
    'main: sys SYS_rt_sigaction, SIGUSR1, bare, 0, 8; sys SYS_kill, PID, SIGUSR1; ret\n.data\nbare: .quad on_signal, 0, 0, 0',
  );
  expect(outcome).toMatchObject({ failure: { kind: 'crash', message: expect.stringContaining('lacks SA_RESTORER') } });
});

test('signal names', () => {
  const { parse, name } = linux.signalNames();
  const words = [
    'sigusr1',
    'SIGIOT',
    'SIGRTMIN+2',
    'SIGRTMAX-1',
    'SIG32',
    'SIGRTMIN+31',
    'SIGRTMIN-1',
    '0',
    'constructor',
  ];
  expect(words.map(parse)).toEqual([10, 6, 36, 63, 32, undefined, undefined, undefined, undefined]);
  for (let signal = 1; signal <= 64; signal++) expect(parse(name(signal))).toBe(signal);
});
