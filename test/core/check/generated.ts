import fc from 'fast-check';
import { CONFLICTS } from './conflicts';
import * as say from './phrases';
import { either, memory, phrase, some } from './phrases';
import { programText } from './program-text';
import { VOCABULARIES } from './vocabulary';

const { sigaction, handler, nosyHandler } = say;
const CATCH = sigaction('SIGUSR1');
const CATCH_TIMER = sigaction('SIGALRM');
const list = (...parts) => fc.tuple(...parts.map((part) => either(part)));
const maybe = (...parts) => either('', ...parts);
const around = (part, other = memory) => phrase`${maybe(other)}\n${part}\n${maybe(other)}`;
/** The same work, dealt to the threads in any order. */
const dealt = (...parts) => list(...parts).chain((all) => fc.shuffledSubarray(all, { minLength: all.length }));

const preemptions = (count) => phrase`limit preemptions ${count}`;
const window = (id, signal = 'SIGUSR1', target = '') =>
  phrase`signal ${signal} ${target} anywhere between work${id} and done${id}`;
const EVENTS = 'event went1 at work1\nevent went2 at work2\nevent did1 at done1\nevent did2 at done2';
const memoryRule = either(
  '',
  '',
  phrase`${EVENTS}\n${either(
    'expect order went1, did2',
    'always count(went1) == count(did1) || count(went2) == count(did2)',
    'assert count(went1) == count(did1) at done2',
  )}`,
  either(
    'always first <= second + 1',
    'always TALLY != 3 || first == 0',
    'assert second == 0 at work2',
    'assert first != 1 at done2',
    'expect TALLY != 3 || third == 0',
  ),
);
const signalRule = either(
  phrase`always !${either('blocked', 'pending')}(SIGUSR1) || ${either('first == 0', 'TALLY != 3', 'first != 1')}`,
  phrase`assert ${either('', '!')}${either('blocked', 'pending')}(SIGUSR1) at ${either('work2', 'done2', 'done1')}`,
  phrase`always count(${either('arrived', 'masked', 'delivered', 'returned')}) == 0 || first != 1`,
  'always count(delivered) == count(returned) || first == 0',
  phrase`expect count(${either('masked', 'merged', 'dropped', 'interrupted')}) == 0`,
);
const fixedLine = either(
  'signal SIGUSR1 to thread2 when first != 0',
  `${EVENTS}\nsignal SIGUSR1 to thread2 when count(did1) == 1`,
  'signal SIGUSR1 to thread1 when first != second',
  'signal SIGUSR1 when second != 0',
  'signal SIGUSR1 to thread2 after 4 steps',
  phrase`signal SIGUSR1 ${maybe('to process')} at ${either('work1', 'done1', 'work2', 'done2')}`,
);
const threadStep = either(memory, memory, memory, either('sys sched_yield', 'peculiar'));
const wideStep = either('increment first', 'atomic_increment', 'constant 1; put_pair', 'get_pair; note', 'peculiar');
const onAnyStack = {
  setup: phrase`sys sigaltstack, alternate, 0; ${CATCH}; ${sigaction('SIGUSR2')}`,
  flags: either(0, 'SA_ONSTACK', 'SA_NODEFER'),
};
const futexes = either(0, 'FUTEX_PRIVATE_FLAG', 'FUTEX_PRIVATE_FLAG').map(say.futex);
const ownSteps = some(either('own_step', memory), 2);
/** Stands just before a call, so that no step in between is visible, or just after it. */
const flagged = (call) => either(call, phrase`${say.write}; ${call}`, phrase`${call}; ${say.read}`, around(call));
const pulse = 'constant 1; put first; constant 0; put first';

const SHAPES = {
  'one signal': {
    ...onAnyStack,
    threads: list(some(either(memory, say.stack, say.stack, say.masking, say.loop(memory, 3)), 5)),
    handler: phrase`${say.leavesContext}; ${maybe(handler)}`,
    statements: list(
      window(1),
      maybe(
        '',
        signalRule.filter((rule) => !/(work|done)2/.test(rule)),
      ),
    ),
  },
  'two signals': {
    ...onAnyStack,
    threads: list(some(either(memory, say.stack), 2)),
    handler: either(handler, say.leavesContext),
    statements: list(window(1), window(1, either('SIGUSR1', 'SIGUSR2'))),
  },
  'a long run after a signal': {
    ...onAnyStack,
    threads: list(phrase`own_step; own_step\nlanded: ${some(say.hiddenValue, 3)}`),
    handler: either(nosyHandler, say.leavesContext, phrase`${say.leavesContext}; put_tally handled`),
    statements: list('signal SIGUSR1 anywhere between work1 and landed'),
  },
  'two threads': {
    threads: list(some(threadStep, 3), some(threadStep, 3)),
    statements: list(memoryRule, preemptions(either(1, 2, 2, 3))),
  },
  'three threads': {
    threads: list(some(threadStep, 2), threadStep, memory),
    statements: list(memoryRule, preemptions(2)),
  },
  'accesses that repeat': {
    threads: dealt(around(say.repeatedAccess, say.loop('own_step', 6)), either(some(memory, 2), say.repeatedAccess)),
    statements: list(memoryRule, preemptions(either(1, 2))),
  },
  'a spin that waits for a thread': {
    threads: either(
      dealt(around(either(say.spin('first'), say.yieldingSpin('first'))), around(maybe(say.raise('first'), pulse))),
      dealt(phrase`${say.raise('second')}; ${say.spin('first')}`, phrase`${say.spin('second')}; ${some(memory, 2)}`),
      dealt(phrase`${say.spin('first')}; ${memory}`, say.raise('first'), memory),
      dealt(phrase`${say.spin('first')}; ${memory}`, phrase`${say.sleep}; ${some(say.write, 2)}`),
    ),
    statements: list(maybe(memoryRule), preemptions(either(0, 1, 2))),
  },
  'a spin that waits for a handler': {
    setup: CATCH,
    threads: either(
      list(around(say.spin('first'))),
      list(say.spin('first'), phrase`${maybe(memory)}; ${say.tgkill(1)}`),
    ),
    handler: phrase`${nosyHandler}; ${either(say.raise('first'), say.raise('first'), say.write)}`,
    statements: list(maybe(window(1)), preemptions(either(0, 1))),
  },
  'a spin that waits for a timer': {
    setup: phrase`${CATCH_TIMER}; ${say.setTimer(either('once', 'periodic'))}`,
    threads: list(phrase`${around(say.spin(either('first', 'second')))}; ${say.setTimer('never')}`),
    // It counts to two and no further, so that the states are finite.
    handler: either(
      say.raise('first'),
      `get first; put second; ${say.raise('first')}`,
      `put_tally handled; ${say.raise('first')}`,
    ),
    statements: list(phrase`limit timers ${either(0, 1)}`),
  },
  'a timer among threads': {
    setup: phrase`${CATCH_TIMER}; ${say.setTimer(either('once', 'periodic'))}`,
    threads: dealt(either(memory, say.sleep), either('own_step', memory)),
    handler,
    statements: list(preemptions(1)),
  },
  'a thread signals another': {
    setup: CATCH,
    flags: either(0, 0, 'SA_RESETHAND'),
    threads: either(1, 2).chain((target) =>
      list(
        flagged(either(say.tgkill(target), say.tgkill(target), say.kill)),
        either(ownSteps, flagged(say.masking)),
      ).map((work) => (target === 1 ? work.reverse() : work)),
    ),
    handler,
    statements: list(maybe(signalRule), preemptions(either(1, 1, 2))),
  },
  'a signal that is masked': {
    setup: phrase`${CATCH}; ${say.block}`,
    threads: list(
      flagged(
        either(
          say.tgkill(2),
          say.kill,
          phrase`${say.tgkill(2)}; ${say.changeAction}`,
          phrase`${say.kill}; ${say.unblock}`,
        ),
      ),
      flagged(either(say.unblock, say.readPending, say.signalWait, say.suspend, 'own_step')),
    ),
    handler: maybe(handler),
    statements: list(maybe(signalRule), preemptions(either(1, 2))),
  },
  'an action that changes': {
    setup: CATCH,
    flags: either(0, 'SA_RESETHAND'),
    threads: list(flagged(say.tgkill(1)), flagged(either(say.changeAction, say.changeAction, say.tgkill(2)))),
    handler: maybe('put_tally handled', say.write),
    statements: list(maybe(signalRule), preemptions(either(1, 2))),
  },
  'calls that keep to their thread': {
    threads: either(
      dealt(flagged(say.quietCall), either(pulse, flagged(say.quietCall))),
      list(flagged('sys set_robust_list, none, 24'), flagged(say.readRobustList(1))),
    ),
    statements: list(maybe(signalRule, signalRule), preemptions(either(1, 2))),
  },
  'a window among threads': {
    setup: CATCH,
    threads: list(memory, either(memory, ownSteps)),
    handler,
    statements: list(
      either(1, 2).chain((id) => window(id, 'SIGUSR1', maybe('to process'))),
      maybe(signalRule),
      preemptions(1),
    ),
  },
  'instructions that are not atomic': {
    threads: list(wideStep, either(wideStep, phrase`${wideStep}; ${wideStep}`)),
    statements: list(maybe(memoryRule), preemptions(either(1, 2))),
  },
  'a window in every thread': {
    setup: CATCH,
    threads: dealt(
      either(memory, say.masking),
      either(memory, 'own_step', say.changeAction, 'sys exit_group, 0', say.sleep),
    ),
    handler: either(nosyHandler, 'increment handled'),
    statements: list(
      phrase`signal SIGUSR1 ${maybe('to thread2')} anywhere`,
      maybe('', signalRule),
      preemptions(either(0, 1)),
    ),
  },
  'a window that opens again': {
    setup: CATCH,
    threads: list(phrase`repeat 2; opens: ${memory}; closes: nop; ${maybe(memory)}; again`, maybe(memory)),
    handler,
    statements: list(
      phrase`signal SIGUSR1 anywhere between opens and closes ${maybe('', 'hit 2')}`,
      maybe(memoryRule),
      preemptions(1),
    ),
  },
  'a fixed signal among threads': {
    setup: CATCH,
    threads: list(phrase`${say.raise('first')}; ${either(memory, say.raise('second'), say.masking)}`, ownSteps),
    handler: nosyHandler,
    statements: list(fixedLine, preemptions(either(1, 2))),
  },
  futexes: {
    threads: futexes.chain(({ wait, wake }) =>
      either(
        dealt(flagged(wait), flagged(wake)),
        dealt(flagged(wait), flagged(either(wait, memory))),
        dealt(wait, wait, wake),
      ),
    ),
    statements: list(preemptions(either(1, 2))),
  },
  'calls that block': {
    setup: phrase`${CATCH}; ${say.pipe.open}`,
    flags: either(0, 'SA_RESTART'),
    threads: list(
      flagged(
        either(
          say.pipe.read,
          say.pipe.read,
          say.sleep,
          say.suspend,
          futexes.chain(({ wait }) => wait),
        ),
      ),
      flagged(either(say.pipe.write, say.tgkill(1), say.sleep)),
    ),
    handler: maybe(handler),
    statements: either(list(preemptions(either(1, 2))), list(window(1), preemptions(0))),
  },
  'a fork': {
    setup: phrase`${CATCH}; ${say.share('result1')}; ${maybe(say.share('first'))}`,
    threads: list(phrase`own_step; own_step\nlanded: ${say.fork}; ${maybe(memory)}; ${maybe(say.reap, say.reap)}`),
    child: phrase`${some(either(memory, say.stack, say.stack), 2)}; ${maybe(say.write)}`,
    handler: either(say.leavesContext, say.leavesContext, handler),
    statements: list(maybe('signal SIGUSR1 anywhere between work1 and landed'), preemptions(1)),
  },
  'a fork among threads': {
    setup: say.share('result1'),
    threads: dealt(phrase`${say.fork}; ${say.reap}`, either(pulse, phrase`${say.write}; ${say.write}`)),
    child: some(say.read, 2),
    statements: list(preemptions(1)),
  },
  'memory or a process that goes away': {
    threads: dealt(
      flagged(either('sys exit_group, 0', 'sys mprotect, first, 4096, PROT_READ', say.wipe('first'))),
      some(either(say.write, say.read, 'own_step'), 3, 2),
    ),
    statements: list(maybe(memoryRule), preemptions(either(1, 2))),
  },
};

const ARCHITECTURES = Object.keys(VOCABULARIES);
const drawn = (shape) =>
  fc.record(Object.fromEntries(Object.entries(shape).map(([name, part]) => [name, either(part)])));

const texts = (architecture, shape) =>
  fc.noBias(list(architecture, drawn(shape))).map((parts) => programText(...parts));

/** Each gives the text of a small scenario with finitely many states, for either architecture. */
export const FAMILIES = Object.fromEntries(
  Object.entries(SHAPES).map(([name, shape]) => [name, texts(either(...ARCHITECTURES), shape)]),
);

/** These leave next to nothing to chance. */
export const CONFLICT_FAMILIES = Object.fromEntries(
  Object.entries(CONFLICTS).flatMap(([name, shape]) =>
    ARCHITECTURES.map((architecture) => [`${name}, on ${architecture}`, texts(architecture, shape)]),
  ),
);
