import type { Diagnostic } from '../../../core/support/diagnostic';
import type { Files } from '../../../core/support/files';
import { readText } from '../../../core/support/text';

/** Each diagnostic as `«the text that it marks» message`, so that a test holds it to its range too. */
export function marked(diagnostics: readonly Diagnostic[], files: Files): string[] {
  return diagnostics.map(({ span: { file, start, end }, message }) => {
    const line = start.column === end.column ? '' : readText(files, file).split('\n')[start.line - 1];
    return `«${line.slice(start.column - 1, end.line === start.line ? end.column - 1 : undefined)}» ${message}`;
  });
}

export const BASE = `arch arm64
asm {
.equ LIMIT, 3
.macro bump
    add x0, x0, #1
.endm
main:
    nop
work:
    bump
    ret
.data
flag: .quad 0
.size flag, 8
buffer: .zero 32
}
`;

/** One of each statement. */
export const EVERYTHING = `title "Café \\"#1\\"" # a comment
kernel linux
${BASE}
thread first at main
thread second at work
signal SIGUSR1 to second value -5 at work+4 hit 2
signal sigrtmin + 2 to process after 10 steps
signal 12 when blocked
signal SIGINT when blocked(SIGINT) && $x0 > LIMIT
signal SIGHUP to thread3 anywhere
signal SIGALRM anywhere during work
signal SIGTERM anywhere between main and work hit 2
watch flag = flag + 1 as hex
watch queue = &buffer as siginfo[flag]
event handled at work signal $x0
event handled at main
region bump work
assert u8[&buffer] == 0 at work
always !pending(SIGUSR1) || writable($sp)
expect count(handled, SIGUSR1) == 1
expect exit 3
expect order arrived(SIGUSR1), handled
expect failure deadlock
allow exit 1, 2
allow killed SIGTERM, 2
allow idle
allow crash in work
allow missing io_uring_setup
allow missing "/etc/motd"
limit stall 20 ms
limit laps 3
limit steps 1e6 // enough
limit preemptions 0
`;
