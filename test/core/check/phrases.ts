import fc from 'fast-check';
import { FIRST_PID } from '../../../core/kernels/linux/system';

/* The things that a reduction could get wrong, as short runs of the macros in vocabulary.ts. */

const isArbitrary = (part) => part instanceof fc.Arbitrary;
const lift = (part) => (isArbitrary(part) ? part : fc.constant(part));

/** A template whose holes are drawn from arbitraries. */
export const phrase = (strings, ...holes) =>
  fc.tuple(...holes.map(lift)).map((values) => String.raw({ raw: strings }, ...values));
export const either = (...parts) => fc.oneof(...parts.map(lift));
export const some = (part, most, least = 1) =>
  fc.array(fc.noBias(part), { minLength: least, maxLength: most, size: 'max' }).map((list) => list.join('\n'));
const range = (min, max) => fc.integer({ min, max });

const variable = either('first', 'first', 'second', 'third');
export const write = phrase`constant ${range(1, 3)}; put ${variable}`;
export const read = phrase`get ${variable}; note`;
export const memory = either(
  read,
  write,
  phrase`increment ${variable}`,
  phrase`get ${variable}; put ${variable}`,
  either(
    phrase`constant 2; swap ${variable}; note`,
    // Parts of a word, and a word that lies across two.
    phrase`constant 1; put_byte ${either('first', 'first+7', 'second')}`,
    'get first+4; note',
    'peculiar',
  ),
  'own_step',
);

/** Long enough for the search to mute accesses, and to hash a state with no choice in it. */
const delay = phrase`repeat ${range(10, 40)}; again`;
export const loop = (body, most) => phrase`repeat ${range(2, most)}; ${body}; again`;
/** An access that may be muted, and then one to the same bytes that must not pass for it. */
export const repeatedAccess = variable.chain((at) =>
  either(
    `get ${at}; note; get ${at}; note`,
    `get ${at}; own_step; constant 2; put ${at}; constant 3; put ${at}`,
    `get_byte ${at}; get ${at}+4; note; get ${at}+4; note`,
    `constant 1; put ${at}; get ${at}; note; get ${at}; note`,
    loop(`increment ${at}`, 3),
  ),
);

const depth = either(8, 128, 136, 256);
export const stack = either(
  // Inside x86-64's red zone, on its edge, and past it.
  depth.chain((bytes) => phrase`constant 7; put_below ${bytes}; own_step; get_below ${bytes}; note`),
  // What a dead frame left behind.
  phrase`get context; ${either('get_saved_pc', 'get_saved_tally')}; note`,
  'get_tally; save; unsave',
);
/** For a while, a value that tells landings apart is held on the stack alone. */
const holding = (keep, recover) => phrase`get handled; ${keep}; constant 0; put handled; ${delay}; ${recover}; note`;
export const hiddenValue = either(
  delay,
  holding('save', 'unsave'),
  holding(phrase`save; unsave; ${delay}; save`, 'unsave'),
  depth.chain((bytes) => holding(`put_below ${bytes}`, `get_below ${bytes}`)),
  phrase`${delay}; ${stack}`,
);

/** It learns where it landed, from the saved context or a register that it inherits, or it changes what it returns to. */
export const nosyHandler = either(
  phrase`get_context; ${either('get_saved_pc', 'get_saved_tally')}; put handled`,
  'put_tally handled',
  'get_context; clear_saved_tally',
);
export const handler = either(nosyHandler, memory, phrase`get ${variable}; put handled`, 'increment handled');
export const leavesContext = 'get_context; put context';

/** The `nop` keeps a counted event off the loop. */
export const spin = (flag) => phrase`nop; 7: ${either('', '', 'save; unsave;')} get ${flag}; if_zero 7b`;
export const yieldingSpin = (flag) => `nop; 7: sys sched_yield; get ${flag}; if_zero 7b`;
export const raise = (flag) => `constant 1; put ${flag}`;

export const sigaction = (signal, action = 'catching') => phrase`sys rt_sigaction, ${signal}, ${action}, 0, 8`;
export const block = 'sys rt_sigprocmask, SIG_BLOCK, usr1, 0, 8';
export const unblock = 'sys rt_sigprocmask, SIG_UNBLOCK, usr1, 0, 8';
export const masking = either(block, unblock, `${block}; ${unblock}`);
export const changeAction = sigaction('SIGUSR1', either('catching', 'catching_quietly', 'ignoring'));
export const readPending = 'sys rt_sigpending, BUFFER, 8; get BUFFER; note';
const tid = (id) => FIRST_PID + id - 1;
export const tgkill = (id) => `sys tgkill, ${FIRST_PID}, ${tid(id)}, SIGUSR1`;
export const kill = `sys kill, ${FIRST_PID}, SIGUSR1`;
export const setTimer = (times) => phrase`sys setitimer, 0, ${times}, 0`;

export const sleep = 'sys nanosleep, moment, 0; note';
export const suspend = 'sys rt_sigsuspend, none, 8';
export const signalWait = phrase`sys rt_sigtimedwait, usr1, 0, ${either(0, 'moment', 'never')}, 8; note`;
export const futex = (privacy) => ({
  wait: phrase`sys futex, first, FUTEX_WAIT|${privacy}, 0, ${either(0, 'moment')}; note`,
  wake: either(
    `sys futex, first, FUTEX_WAKE|${privacy}, 1; note`,
    `${raise('first')}; sys futex, first, FUTEX_WAKE|${privacy}, 1; note`,
    `sys futex, first, FUTEX_REQUEUE|${privacy}, 0, 1, second; note`,
  ),
});
export const pipe = {
  open: 'sys pipe2, pipe, 0',
  read: 'sys read, 3, third, 1; note',
  write: either('sys write, 4, moment+8, 1', 'sys write, 4, first, 1', 'sys close, 4'),
};
/** Calls that the kernel says are confined to their thread, and one that looks at what they did. */
export const quietCall = either('sys gettid', 'sys getppid; note', 'sys set_robust_list, none, 24', masking);
export const readRobustList = (id) => `sys get_robust_list, ${tid(id)}, BUFFER, pipe; get BUFFER; note`;

export const share = (page) => `sys mmap, ${page}, 4096, 3, MAP_SHARED|MAP_ANONYMOUS|MAP_FIXED, -1, 0`;
export const wipe = (page) => `sys mmap, ${page}, 4096, 3, MAP_PRIVATE|MAP_ANONYMOUS|MAP_FIXED, -1, 0`;
export const fork = 'sys clone, SIGCHLD, 0; if_zero child';
export const reap = 'sys wait4, -1, 0, 0, 0';
