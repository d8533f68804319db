import { describe, test } from 'vitest';
import { expectFailure, expectPass } from './support';

/* Redox and TOPS-20 keep signal state in guest memory, where another thread can change it and change it back. */

const MACROS = `
.macro call_kernel number
    mov x8, #\\number
    svc #0
.endm
.macro briefly place, value
    adr x9, \\place
    ldr x10, [x9]
    ldr x11, =\\value
    str x11, [x9]
    str x10, [x9]
.endm`;

describe("another thread's brief write to Redox's control regions", () => {
  // The second thread starts after the kernel's own reads of the regions, so that those show no sharing.
  const scenario = (write, lines, main = '') => `arch arm64
kernel redox
asm {${MACROS}
main: adr x0, entry
    call_kernel SYS_sighandler
    adr x0, other
    call_kernel SYS_spawn
    nop
asked: ${main}
    nop
    ret
other: ${write}
    ret
handler: mov x0, #0
    call_kernel SYS_exit
.data
.balign 4096
thread_region: .quad 0xfffbfeff00000000
    .zero 1016
process_region: .zero 32
entry: .quad handler, 0, thread_region, process_region
}
${lines}
`;
  const USR1 = '1 << (SIGUSR1 - 1)';

  test.each([
    ['pending', `briefly process_region, ${USR1}`],
    ['pending', `briefly thread_region, ${USR1}`],
    ['blocked', 'briefly thread_region, 0'],
  ])('is seen by %s(): %s', async (query, write) => {
    const assertion = `assert !${query}(SIGUSR1) at asked`;
    await expectPass(scenario('nop', assertion));
    await expectFailure(scenario(write, assertion), 'assertion');
  });

  test('opens a plain window early', async () => {
    const catchLate = `mov x19, #1\n adr x9, process_region\n mov x10, #${USR1}\n str x10, [x9, #16]`;
    const lines = 'signal SIGUSR1 to main anywhere\nassert $x19 == 1 at handler';
    await expectPass(scenario('nop', lines, catchLate));
    await expectFailure(scenario(`briefly process_region + 16, ${USR1}`, lines, catchLate), 'assertion');
  });
});

describe("another fork's brief write to TOPS-20's channel table", () => {
  const scenario = (write, line) => `arch arm64
kernel tops20
asm {${MACROS}
main: ldr x0, =FHSLF
    adr x1, levtab
    adr x2, chntab
    call_kernel SIR
    mov x1, #-1
    call_kernel AIC
    nop
asked: nop
    ret
other: ${write}
    ret
.data
.balign 8
levtab: .zero 24
chntab: .zero 288
}
thread main at main
thread other at other
${line}
`;

  test('is seen by blocked()', async () => {
    const assertion = 'assert !blocked(1) at asked';
    await expectPass(scenario('nop', assertion));
    await expectFailure(scenario('briefly chntab + 8, 1 << CHNTAB_LEVEL_SHIFT', assertion), 'assertion');
  });
});
