import fc from 'fast-check';
import * as say from './phrases';
import { phrase } from './phrases';

/*
 * One shape for each way in which a step can matter, since chance alone seldom lines these up. Most have two threads:
 * one acts and then raises a flag, and the other reacts and looks at the flag. To see the act without the flag takes a
 * preemption just after the act, which is lost if the act passes for invisible.
 */

const LOOK = 'get third; note';
const between = (act, reaction, { preemptions = 1, rule = '', ...rest } = {}) => ({
  // With a setup, the actor goes first.
  setup: '',
  threads: fc.tuple(phrase`${act}; ${say.raise('third')}`, phrase`${LOOK}; ${reaction}; ${LOOK}`),
  statements: [rule, `limit preemptions ${preemptions}`],
  ...rest,
});

const WRITE = say.raise('first');
const READ = 'get first; note';
const STEPS = 'own_step; own_step';
const CATCH = say.sigaction('SIGUSR1');
const catching = { setup: CATCH, handler: 'put_tally handled' };
const counting = { setup: CATCH, handler: 'increment handled' };
const masked = { ...counting, setup: phrase`${CATCH}; ${say.block}` };
/** One more preemption lets the second thread fall asleep first. */
const asleep = { preemptions: 2 };
const futex = (operation, rest) => `sys futex, first, FUTEX_${operation}|FUTEX_PRIVATE_FLAG, ${rest}; note`;
const WAIT = futex('WAIT', '0, moment');
const READ_ACTION = 'sys rt_sigaction, SIGUSR1, 0, BUFFER, 8; get BUFFER; note';

const afterLanding = (work, { rule = '', ...rest } = {}) => ({
  setup: CATCH,
  threads: phrase`${STEPS}\nlanded: ${work}`.map((text) => [text]),
  handler: say.leavesContext,
  statements: ['signal SIGUSR1 anywhere between work1 and landed', rule, 'limit preemptions 0'],
  ...rest,
});
const DELAY = 'repeat 40; again';
const READ_FRAME = 'get context; get_saved_tally; note';

export const CONFLICTS = {
  'a write and a read': between(WRITE, READ),
  'a read and a write': between(READ, WRITE),
  'the boundary after an assertion': between('nop; one: nop', WRITE, { rule: 'assert first == 0 at one' }),
  'two increments': between('increment first', 'increment first'),
  'half of a store': between('constant 1; put_pair', 'get_pair; note'),
  'half of a load': between('get_pair; note', 'constant 1; put_pair'),
  'two writes': between(WRITE, 'constant 2; put first'),
  'the second word of an access': between('get first+4; note', say.raise('second')),
  'a write after a muted read': between(`get first; ${WRITE}`, READ),
  'a read beside a muted one': between('get first; get second; note', say.raise('second')),
  'the same access twice': between('constant 2; put first; constant 3; put first', READ),
  'a conflict that only a preemption shows': between(
    `${say.raise('second')}; ${READ}; constant 0; put second; ${READ}`,
    `get second; if_zero 6f; ${WRITE}; get first; put handled; constant 2; put first; 6:`,
    { preemptions: 2 },
  ),
  'what only one architecture has': between('peculiar', phrase`${WRITE}; get second; note`),
  'a write and a new mapping': between(WRITE, say.wipe('first')),
  'a read and a new mapping': between(READ, say.wipe('first'), { setup: WRITE }),
  'a write and a fork': between(WRITE, `${say.fork}; ${say.reap}`, { setup: say.share('result1'), child: READ }),
  'a write to a shared mapping': {
    setup: `${say.share('result1')}; ${say.share('first')}`,
    threads: [`${say.fork}; ${WRITE}; ${say.raise('third')}; ${say.reap}`],
    child: `${READ}; ${LOOK}`,
    statements: ['limit preemptions 1'],
  },
  'code that is patched': between(STEPS, 'erase work1; erase work1+4', { setup: 'sys mprotect, start1, 4096, 7' }),
  'a write that a rule reads': between(WRITE, '', { rule: 'assert first == third at done2' }),
  'an event that a rule counts': between('nop; one: nop', '', {
    rule: 'event one at one\nassert count(one) == third at done2',
  }),
  'events in order': between('nop; one: nop; nop; two: nop', '', {
    rule: 'event one at one\nevent seen at done2\nevent two at two\nexpect order one, seen, two',
  }),
  'a write and the end of the process': between(WRITE, 'sys exit_group, 0'),
  'a register and the end of the process': between(STEPS, 'sys exit_group, 0', { rule: 'expect TALLY != 3' }),

  'private steps and a signal': between(STEPS, say.tgkill(1), catching),
  'private steps and a second signal': between(STEPS, `${say.tgkill(1)}; sys sched_yield; ${say.tgkill(1)}`, {
    setup: CATCH,
    handler: 'get handled; note; put_tally handled',
    preemptions: 2,
  }),
  'private steps and a signal that falls due': between(STEPS, WRITE, {
    ...catching,
    rule: 'signal SIGUSR1 to thread1 when first != 0',
  }),
  'private steps in a window': between(STEPS, WRITE, {
    setup: CATCH,
    handler: 'get first; note; put_tally handled',
    rule: 'signal SIGUSR1 anywhere between work1 and done1',
  }),
  'a mask and a signal': between(`${say.block}; ${say.unblock}`, say.tgkill(1), {
    ...counting,
    rule: 'expect count(masked) == 0',
  }),
  'a signal and a question about it': between(say.tgkill(2), say.readPending, masked),
  'a signal and a rule about it': between(say.tgkill(2), '', {
    ...masked,
    rule: 'assert pending(SIGUSR1) == third at done2',
  }),
  'a signal for the process and a question': between(say.kill, say.readPending, masked),
  "the scenario's signal for the process": between('nop; one: nop', say.readPending, {
    ...masked,
    rule: 'signal SIGUSR1 to process at one',
  }),
  "taking the process's signal": between(say.unblock, say.readPending, {
    setup: phrase`${CATCH}; ${say.block}; ${say.kill}`,
    handler: say.raise('third'),
  }),
  'a signal and a new action': between(`own_step; ${say.tgkill(1)}`, say.sigaction('SIGUSR1', 'catching_quietly'), {
    setup: CATCH,
    handler: `${say.raise('third')}; get_context; clear_saved_tally`,
  }),
  'an action that resets itself': between(say.tgkill(1), READ_ACTION, {
    setup: CATCH,
    flags: 'SA_RESETHAND',
    handler: say.raise('third'),
  }),
  'a signal and a sleeper': between(say.tgkill(2), say.sleep, { ...counting, ...asleep }),
  'a robust list': between('sys set_robust_list, none, 24', say.readRobustList(1)),
  'a wake-up that comes too early': between(futex('WAKE', 1), WAIT),
  'a wake-up and a sleeper': between(futex('WAKE', 1), WAIT, asleep),
  'a requeue and a sleeper': between(futex('REQUEUE', '0, 1, second'), WAIT, asleep),
  'a wait that finds another value': between(futex('WAIT', '1, 0'), `${say.raise('second')}; constant 2; put first`),
  'a pipe': between('sys write, 4, first, 1', 'sys read, 3, BUFFER, 1; note', { setup: 'sys pipe2, pipe, O_NONBLOCK' }),

  'a state that is reached with a preemption and without': {
    setup: '',
    threads: [
      `sys sched_yield; ${futex('WAKE', 1)}; ${say.raise('second')}; ${LOOK}; constant 0; put second`,
      `${futex('WAIT', '0, 0')}; get second; put third; constant 0; put third`,
    ],
    statements: ['limit preemptions 2'],
  },
  'a state that is reached with an early timer and without': {
    setup: phrase`${say.sigaction('SIGALRM')}; sys rt_sigprocmask, SIG_BLOCK, alarm, 0, 8; ${say.setTimer('once')}`,
    threads: fc.tuple(
      phrase`sys rt_sigtimedwait, alarm, 0, 0, 8; sys rt_sigprocmask, SIG_UNBLOCK, alarm, 0, 8; ${say.setTimer('once')}; ${STEPS}`,
    ),
    handler: 'put_tally handled',
    statements: [],
  },

  'landings that merge and then fail': afterLanding(DELAY, { handler: WRITE, rule: 'expect first == 0' }),
  'a dead frame that is read': afterLanding(`${DELAY}; ${READ_FRAME}`),
  'a dead frame that a rule reads': afterLanding(DELAY, { rule: 'assert u64[context + SAVED_TALLY] != 3 at done1' }),
  'a dead frame that a child reads': afterLanding(`${DELAY}; ${say.fork}; ${say.reap}`, {
    setup: phrase`${CATCH}; ${say.share('result1')}`,
    child: READ_FRAME,
  }),
  'a muted read under the stack': afterLanding(
    `get handled; put_below 256; get_below 256; constant 0; put handled; ${DELAY}; get_below 256; note`,
    { handler: 'put_tally handled' },
  ),
};
