import { VOCABULARIES } from './vocabulary';

const SHARED = ['first', 'second', 'third'];
/** Each thread leaves its tally in a word of its own, so an end shows what every thread saw. A child's is the last. */
const RESULTS = ['result1', 'result2', 'result3', 'result4'];
const VARIABLES = [...SHARED, 'handled', ...RESULTS];

const words = (names) => names.map((name) => `${name}: .quad 0`).join('\n');
const action = (handler, flags) => `.quad ${handler}, SA_SIGINFO | SA_RESTORER | ${flags}, restorer, 0`;

const data = (flags) => `.data
.balign 4096
${words([...SHARED, 'handled'])}
.balign 4096
${words(RESULTS)}
.balign 4096
${[1, 2, 3, 4].map((id) => `buffer${id}: .zero 32`).join('\n')}
context: .quad stacks
none: .quad 0
usr1: .quad 1 << (SIGUSR1 - 1)
alarm: .quad 1 << (SIGALRM - 1)
moment: .quad 0, 1000
never: .quad 0, 0, 0, 0
once: .quad 0, 0, 0, 500
periodic: .quad 0, 500, 0, 500
pipe: .quad 0
catching: ${action('handler', flags)}
catching_quietly: ${action('quiet_handler', 0)}
ignoring: ${action('SIG_IGN', 0)}
alternate: .quad stacks, 0, 16384
.bss
.balign 16
stacks: .zero 3 * 16384`;

/** Fills in the names that differ from thread to thread. */
const asThread = (id, code) => code.replaceAll('BUFFER', `buffer${id}`).replaceAll('RESULT', `result${id}`);

/**
 * The text of a scenario. Thread N does `threads[N - 1]`, between the labels `workN` and `doneN`. If there is a `setup`,
 * the first thread does that alone and then makes the others.
 */
export function programText(architecture, { setup, threads, child, handler = '', flags = 0, statements }) {
  const { macros, tally, savedTally } = VOCABULARIES[architecture];
  const ids = threads.map((_, index) => index + 1);
  const isCloned = (id) => id > 1 && setup !== undefined;
  const clone = (id) =>
    `sys clone, CLONE_VM|CLONE_FS|CLONE_FILES|CLONE_SIGHAND|CLONE_THREAD, stacks+${id * 16384}; if_zero work${id}`;
  const routine = (id) => `${isCloned(id) ? '' : `start${id}: begin`}
${id === 1 ? [setup ?? '', ...ids.filter(isCloned).map(clone)].join('\n') : ''}
work${id}: ${threads[id - 1]}
done${id}: put_tally RESULT; ${isCloned(id) ? 'sys exit, 0' : 'ret'}`;

  return `arch ${architecture}
asm {
.equ SAVED_TALLY, ${savedTally}
${macros}
${data(flags)}
.text
.balign 4096
${ids.map((id) => asThread(id, routine(id))).join('\n')}
${child === undefined ? '' : asThread(4, `child: ${child}\nput_tally RESULT; sys exit, 0`)}
handler: begin; ${handler}
quiet_handler: ret
restorer: sys rt_sigreturn
}
${ids.flatMap((id) => (isCloned(id) ? [] : `thread thread${id} at start${id}`)).join('\n')}
${statements
  .flat()
  .join('\n')
  .replaceAll(/\bTALLY/g, () => tally)}
# A search need only keep apart the ends that a rule could.
expect (${VARIABLES.join(' | ')} | 1) != 0
`;
}

/** An expression that is true of this machine's last state, and of no state with other variables. */
export function describeEnd(machine) {
  const context = machine.contextOf(machine.threads[0]);
  return VARIABLES.map((name) => `${name} == ${context.value(name)}`).join(' && ');
}
