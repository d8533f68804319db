import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../core/architectures';
import { checkFile } from '../../../core/check';
import { readText } from '../../../core/support/text';
import { nodeFiles, PACKAGE_ROOT } from '../../../host/node-files';
import { overlayFiles } from '../../../host/overlay-files';
import { check, examplePath, run, verdictOf } from '../../core/kernels/tops20/support';

const program = (body, rest = '') => `main:\n ${body}\n ret\n quiet: ret\n ${rest}`;
const acs = (values) => `.data\n acs: .quad 0, ${values}\n .zero 32\n .text`;
const SECTION = 'USYS_BEG\n inside: nop\n leaving: USYS_END\n outside:';

/** Code that gives every register a value, an expression that they all still have it, and a handler that spoils them. */
const numbers = (count) => Array.from({ length: count }, (_, index) => index);
const X86_NAMES = [
  'rax',
  'rcx',
  'rdx',
  'rsi',
  'rdi',
  'r8',
  'r9',
  'r10',
  'r11',
  'rbx',
  'rbp',
  'r12',
  'r13',
  'r14',
  'r15',
];
const REGISTERS = {
  arm64: {
    fill: [
      ...numbers(32).map((n) => `movi v${n}.16b, #${n + 1}`),
      'mov x0, #0x400000; msr fpcr, x0; mov x0, #0x90000000; msr nzcv, x0',
      ...numbers(30).map((n) => `mov x${n}, #${n + 100}`),
    ],
    intact: [
      ...numbers(30).map((n) => `$x${n} == ${n + 100}`),
      ...numbers(32).map((n) => `($v${n} & 255) == ${n + 1}`),
      '$nzcv == 0x90000000 && $fpcr == 0x400000',
    ],
    spoil: [...numbers(19).map((n) => `mov x${n}, #0`), 'movi v0.16b, #0; movi v31.16b, #0; msr fpcr, x0; cmp x0, x0'],
  },
  'x86-64': {
    fill: [
      ...numbers(16).map((n) => `mov $${n + 1}, %eax; movd %eax, %xmm${n}`),
      ...X86_NAMES.map((name, n) => `mov $${n + 100}, %${name}`),
      'movq $77, -128(%rsp); stc; std',
    ],
    intact: [
      ...X86_NAMES.map((name, n) => `$${name} == ${n + 100}`),
      ...numbers(16).map((n) => `($xmm${n} & 255) == ${n + 1}`),
      '$cf && $df && u64[$rsp - 128] == 77',
    ],
    spoil: [...X86_NAMES.slice(0, 9).map((name) => `xor %${name}, %${name}`), 'pxor %xmm15, %xmm15'],
  },
};

describe.each(ARCHITECTURES)('%s', (architecture) => {
  async function holds(code, statements = '') {
    const report = await check(architecture, code, `use kcc\n${statements}`);
    expect(verdictOf(report)).toBe('pass');
  }
  const runWith = (code, statements = '') => run(architecture, code, `use kcc\n${statements}`);

  test.each([
    ['JSYS_STI', 'PRIIN, 1', 1, 0],
    ['JSYS_STI', '5', 0, 'DESX1'],
    ['JSYS_CLOSF', 'PRIIN', 2, 0],
    ['JSYS_CLOSF', '5', 0, 'DESX1'],
    ['JSYS_ERSTR', 'buffer, DESX1, 0', 3, 0],
    ['JSYS_ERSTR', 'buffer, DESX1, 4', 2, 0],
    ['JSYS_ERSTR', 'buffer, 1, 0', 0, 'LSTRX1'],
  ])('jsys(%s) with %s returns %i', async (name, values, result, error) => {
    await holds(
      program(`invoke jsys, ${name}, acs`, acs(values)),
      `expect RESULT == ${result} && u64[&acs] == ${error}`,
    );
  });

  test.each([
    ['0', 0],
    ['NSIG', 0],
    ['SIGINT', 'SV_XASMHAN'],
    ['SIGINT', 'SV_XOS'],
  ])('sigvec refuses signal %s with flags %s', async (signal, flags) => {
    const code = program(`invoke sigvec, ${signal}, vector`, `.data\n vector: .quad quiet, 0, ${flags}`);
    await holds(code, 'expect RESULT == -1 && errno == EINVAL && refcount == 0');
  });

  test('sigvec gives the old action back, and its mask holds while the handler runs', async () => {
    const body =
      'invoke sigvec, SIGINT, vector\n invoke sigvec, SIGINT, 0, buffer\n here: invoke signal, SIGINT, SIG_DFL';
    const code = program(body, '.data\n vector: .quad quiet, 0x100, 0');
    await holds(
      code,
      `signal SIGINT at here
      assert _sigblockmask == 0x102 at quiet
      expect RESULT == quiet && u64[&buffer] == quiet && u64[&buffer + 8] == 0x100 && _sigblockmask == 0`,
    );
  });

  test.each([
    ['SIG_IGN', 'count(delivered) == 2 && count(dropped) == 0'],
    ['SIG_DFL', 'count(delivered) == 1 && count(dropped) == 1'],
  ])('%s discards a pending signal, and the next one', async (action, counts) => {
    const body = `invoke signal, SIGINT, quiet\n invoke sigblock, 2\n first: invoke signal, SIGINT, ${action}\n second: invoke sigsetmask, 0`;
    const rules = `signal SIGINT at first\nsignal SIGINT at second\nexpect ${counts} && count(handled) == 0 && !_sigpendmask`;
    await holds(program(body), rules);
  });

  test('SV_XASMHAN with SV_XINTLEV makes the handler the interrupt routine', async () => {
    const rest = 'bare: JSYS DEBRK\n .data\n vector: .quad bare, 0, SV_XASMHAN | SV_XINTLEV';
    const rules =
      'signal SIGINT at inside\nassert refcount == 1 && blocked(SIGINT) at bare\nexpect count(deferred) == 0';
    await holds(program(`invoke sigvec, SIGINT, vector\n ${SECTION}`, rest), rules);
  });

  test('only the outermost USYS_END lets a signal in, and USYS_SIGTST sees it meanwhile', async () => {
    const body = `invoke signal, SIGINT, quiet\n USYS_BEG\n ${SECTION} USYS_SIGTST\n tested: USYS_END`;
    const rules =
      'signal SIGINT at inside\nassert RESULT == 2 && !count(handled) at tested\nexpect count(handled) == 1';
    await holds(program(body), rules);
  });

  describe('an asynchronous signal in a JSYS', () => {
    const CALLS = {
      'in line with ERJMP': 'monitor SIN, PRIIN, buffer, -1\n ERJMP failed',
      'in line': 'monitor SIN, PRIIN, buffer, -1',
      'jsys() with JSYS_OKINT': 'invoke jsys, JSYS_SIN|JSYS_OKINT, acs',
      'jsys()': 'invoke jsys, JSYS_SIN, acs',
    };
    const CASES = Object.keys(CALLS).flatMap((way) => [
      ['USYS', way, way.includes('OKINT') ? 'returns -1' : 'is continued'],
      ['user', way, way.includes('OKINT') ? 'returns -1' : 'is restarted'],
    ]);

    test.each(CASES)('of %s code, made %s, %s', async (place, way, action) => {
      const call = place === 'USYS' ? `USYS_BEG\n ${CALLS[way]}\n USYS_END` : CALLS[way];
      // SIGHUP's routine, at the lowest level, types a character after the last DEBRK.
      const body = `invoke signal, SIGINT, quiet
        put kcc_levtab+16, block\n put kcc_chntab+8*SIGHUP, typist+(3<<CHNTAB_LEVEL_SHIFT)\n monitor AIC, FHSLF, 2
        ${call}`;
      const keep =
        architecture === 'arm64' ? ['stp x0, x1, [sp, #-16]!', 'ldp x0, x1, [sp], #16'] : ['push %rsi', 'pop %rsi'];
      const type = architecture === 'arm64' ? 'mov x1, #7' : 'mov $7, %esi';
      const rest = `failed: illegal\n typist: ${keep[0]}\n ${type}\n JSYS STI\n ${keep[1]}\n JSYS DEBRK
        ${acs('PRIIN, buffer, -1')}\n .data\n block: .zero 40`;
      const outcome = {
        'returns -1': 'RESULT == -1 && u8[&buffer] == 0',
        'is continued': 'u8[&buffer] == 7 && count(interrupted) == 0',
        'is restarted': 'u8[&buffer] == 7 && count(interrupted) == 1',
      }[action];
      const typing = action === 'returns -1' ? '' : `signal SIGHUP when count(returned) == ${place === 'USYS' ? 1 : 2}`;
      await holds(
        program(body, rest),
        `signal SIGINT when blocked\n${typing}\nexpect ${outcome} && count(handled) == 1`,
      );
    });
  });

  test('a blocked signal does not interrupt jsys()', async () => {
    const body =
      'invoke signal, SIGINT, quiet\n invoke sigblock, 2\n USYS_BEG\n invoke jsys, JSYS_WAIT|JSYS_OKINT, acs';
    const { failure } = await runWith(program(body, acs('0')), 'signal SIGINT when blocked');
    expect(failure.message).toMatch(/main waits in WAIT/);
  });

  describe('a synchronous signal', () => {
    const catching = ['SIGILL', 'SIGSEGV', 'SIGBUS'].map((name) => `invoke signal, ${name}, handler`).join('\n');
    const HANDLER = 'handler: say h\n ret\n failed: say e\n ret';

    test.each([
      ['in line with ERJMP', 'monitor SOUT, PRIOU, 0, -1\n ERJMP failed'],
      ['in line', 'monitor SOUT, 5'],
      ['from an illegal instruction', 'illegal'],
    ])('in USYS code, %s, halts with a message', async (_, call) => {
      const report = await runWith(program(`${catching}\n USYS_BEG\n ${call}`, HANDLER), 'expect exit 1');
      expect([report.verdict, report.output]).toEqual(['pass', '?KCC: synchronous interrupt in USYS code\n']);
    });

    test.each([
      ['takes an ERJMP', 'monitor SOUT, PRIOU, 0, -1\n ERJMP failed', '', 'he'],
      ['makes jsys() return -1', 'invoke jsys, JSYS_SOUT, acs', 'expect RESULT == -1', 'h'],
      ['goes on after an illegal instruction, which is no JSYS', 'illegal\n say m', '', 'hm'],
    ])('in user code %s', async (_, call, rule, output) => {
      const report = await runWith(program(`${catching}\n ${call}`, `${HANDLER}\n ${acs('PRIOU, 0, -1')}`), rule);
      expect([verdictOf(report), report.output]).toEqual(['pass', output]);
    });

    test.each([
      ['a JSYS with no ERJMP', 'monitor SOUT, 5', 'SIGILL'],
      ['a bad store', 'put 0, 0', 'SIGBUS'],
    ])('in user code tries %s again', async (_, call, signal) => {
      const rest = `handler: invoke signal, ${signal}, SIG_DFL\n ret`;
      await holds(program(`${catching}\n ${call}`, rest), `expect killed ${signal}\nexpect count(handled) == 1`);
    });

    test('halts the process if it is blocked', async () => {
      const report = await runWith(program(`${catching}\n put 0, 0`, 'handler: put 0, 0'), 'expect exit 1');
      expect([report.verdict, report.output]).toEqual(['pass', expect.stringMatching(/whose signal is blocked/)]);
    });

    test('ends the process if the interrupt code itself has no stack', async () => {
      const lose = architecture === 'arm64' ? 'mov x0, #4096\n mov sp, x0' : 'mov $4096, %esp';
      const { failure } = await runWith(program(`${catching}\n ${lose}\n illegal`, HANDLER));
      expect(failure.message).toMatch(/killed by SIGBUS: cannot write .*level 2 has had no DEBRK/);
    });
  });

  test.each(['0', 'SV_XINTLEV'])('every register survives two handlers, with flags %s', async (flags) => {
    const { fill, intact, spoil } = REGISTERS[architecture];
    const body = `invoke sigvec, SIGINT, vector\n invoke signal, SIGALRM, handler\n ${fill.join('\n')}\n from: nop\n to: nop\n after:`;
    const rest = `handler: ${spoil.join('\n')}\n ret\n .data\n vector: .quad handler, 0, ${flags}`;
    const rules = `signal SIGINT at from\nsignal SIGALRM anywhere between from and to\nexpect count(handled) == 2`;
    const entry = architecture === 'x86-64' ? 'assert !$df at handler' : '';
    await holds(program(body, rest), `${rules}\n${entry}\nassert ${intact.join(' && ')} at after`);
  });

  test("the program's own routine at level 1 may interrupt the library anywhere", async () => {
    const body = `invoke signal, SIGINT, quiet
      put kcc_levtab, block\n put kcc_chntab+8*SIGHUP, urgent+(1<<CHNTAB_LEVEL_SHIFT)\n monitor AIC, FHSLF, 2
      ${SECTION}`;
    const rules = `signal SIGINT at inside\nsignal SIGHUP anywhere between inside and outside
      expect count(handled, SIGINT) == 1 && count(returned, SIGHUP) == 1 && count(masked, SIGHUP) == 0`;
    await holds(program(body, 'urgent: JSYS DEBRK\n .data\n block: .zero 40'), rules);
  });

  test.each(['0', 'SV_XINTLEV'])('longjmp from a handler with flags %s loses no other signal', async (flags) => {
    const setjmp = architecture === 'arm64' ? 'adr x0, place\n bl setjmp' : 'lea place(%rip), %rdi\n call setjmp';
    const again = architecture === 'arm64' ? 'cbnz x0, to' : 'test %eax, %eax\n jnz to';
    const body = `invoke sigvec, SIGINT, vector\n invoke signal, SIGALRM, quiet
      ${setjmp}\n ${again}\n from: JSYS WAIT\n to: nop\n after: monitor HALTF`;
    const rest = `leap: invoke longjmp, place, 0\n .data\n vector: .quad leap, -1, ${flags}\n place: .zero JMP_BUF_SIZE`;
    const rules = `signal SIGINT when blocked\nsignal SIGALRM anywhere between from and to
      assert RESULT == 1 && !_sigblockmask && !_sigpendmask && !blocked(SIGINT) at after
      expect count(handled, SIGINT) == 1 && count(handled, SIGALRM) == 1`;
    await holds(program(body, rest), rules);
  });

  test('two signals anywhere on the way into an interruptible JSYS are each handled once', async () => {
    const body = `invoke signal, SIGINT, quiet\n invoke signal, SIGALRM, quiet
      USYS_BEG\n from: invoke jsys, JSYS_WAIT|JSYS_OKINT, acs\n to: nop\n USYS_END`;
    await holds(
      program(body, acs('0')),
      `signal SIGINT anywhere between from and to
      signal SIGALRM anywhere between kcc_psisig and to
      expect RESULT == -1 && count(handled, SIGINT) == 1 && count(handled, SIGALRM) == 1`,
    );
  });

  test('with DIR and EIR, two signals anywhere around USYS_END are each handled exactly once', async () => {
    const variants = ['no-absorb', 'dir-eir'].map(
      (name) => `use "${PACKAGE_ROOT}/examples/kcc/variants/${name}.sigstep"`,
    );
    const body = `invoke signal, SIGINT, quiet\n invoke signal, SIGALRM, calls_usys\n ${SECTION}`;
    const report = await check(
      architecture,
      program(body, 'calls_usys: USYS_BEG\n USYS_RET'),
      `${variants.join('\n')}
      use kcc
      signal SIGINT anywhere between leaving and outside
      signal SIGALRM anywhere between leaving and outside
      expect count(handled, SIGINT) == 1 && count(handled, SIGALRM) == 1`,
    );
    expect(verdictOf(report)).toBe('pass');
  });

  test.each([
    [
      'the critical range',
      'interrupts.s',
      /(b\.lo|jb) kcc_dismiss/,
      { arm64: 'b kcc_dismiss', 'x86-64': 'jmp kcc_dismiss' },
    ],
    [
      'the test before the JSYS',
      'routines.s',
      /(cbnz x11,|jnz) kcc_jsys_interrupted/,
      { arm64: 'nop', 'x86-64': 'nop' },
    ],
  ])('jsys-window deadlocks without %s', async (_, file, pattern, replacement) => {
    const path = `${PACKAGE_ROOT}/library/kcc/${architecture}/${file}`;
    const text = readText(nodeFiles(), path).replace(pattern, replacement[architecture]);
    const files = overlayFiles(nodeFiles(), (asked) => (asked === path ? text : undefined));
    const { report } = await checkFile(examplePath(architecture, 'jsys-window'), files);
    expect(report.failure?.message).toMatch(/main waits in SIN for input/);
  });
});
