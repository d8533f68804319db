import { describe, expect, test } from 'vitest';
import type { CompletionList, Hover, MarkupContent, TextEdit } from 'vscode-languageserver';
import { BASE } from '../core/scenario/support';
import { client } from './fixture';

const X86 = 'arch x86-64\nasm {\nmain:\n';

describe('completion', () => {
  const complete = async (text: string) =>
    (await client.request<CompletionList>('completion', client.type('a.sigstep', text))).items;

  test.each([
    ['‸', ['signal', 'expect', 'asm'], ['main']],
    ['signal ‸', ['SIGUSR1', 'SIGRTMIN'], ['main', 'EINTR']],
    ['signal SIGUSR1 ‸', ['to', 'value', 'at', 'anywhere'], ['hit']],
    ['signal SIGUSR1 to ‸', ['process', 'main'], ['work']],
    ['signal SIGUSR1 at wo‸', ['work'], ['flag', 'bump']],
    ['signal SIGUSR1 anywhere between main ‸', ['and'], ['at']],
    ['use fex\nexpect order arrived, ‸', ['handled', 'fault'], ['main']],
    ['use fex\nassert ‸', ['refcount', 'flag', 'LIMIT', '$x0', 'count', 'u64'], ['handled']],
    ['always u64[&‸', ['buffer'], ['LIMIT']],
    ['expect failure ‸', ['deadlock'], ['main']],
    ['watch w = 1 as ‸', ['hex', 'siginfo'], ['main']],
    ['signal SIGUSR1 anywhere ‸', ['during', 'between'], ['hit']],
    ['signal SIGUSR1 anywhere during work ‸', ['hit'], ['and']],
    ['allow ‸', ['exit', 'killed', 'idle', 'crash', 'missing'], ['main', 'deadlock']],
    ['allow killed SIGINT, ‸', ['SIGTERM'], ['main']],
    ['allow crash ‸', ['in'], ['work']],
    ['allow crash in ‸', ['work'], ['flag']],
    ['allow missing ‸', ['openat', 'io_uring_setup'], ['fork', 'SYS_openat', 'work']],
    ['limit ‸', ['stall', 'laps'], ['main']],
    ['limit stall 5 ‸', ['ms', 's'], ['steps']],
    ['use ‸', ['fex'], ['linux']],
    ['kernel ‸', ['linux'], ['fex']],
    ['region ‸', ['bump', 'work'], ['flag']],
    ['expect exit 0 # ‸', [], ['main', 'at']],
    ['title "a ‸', [], ['main']],
    ['asm {\n    ‸', ['ldxr', 'bump', '.quad'], ['x0', 'signal']],
    ['asm {\n.Lhere: add x0, ‸\n}', ['x1', 'xzr', 'flag', '.Lhere', 'SYS_mprotect'], ['ldxr']],
    ['asm {\n.Lhere: b.ne out‸\n}', ['work', '.Lhere'], ['O_TRUNC', 'LIMIT', 'flag', 'x0']],
    ['asm {\n nop; tbz x0, #LIMIT, ‸\n}', ['work'], ['O_TRUNC', 'x0']],
    ['asm {\n tbz x0, #‸\n}', ['LIMIT'], []],
    ['asm {\n cbz ‸\n}', ['x0'], []],
    ['asm {\n nop // ‸\n}', [], ['x0', 'ldxr']],
  ])('%j', async (text, offered, withheld) => {
    const labels = (await complete(BASE + text)).map(({ label }) => label);
    expect(labels).toEqual(expect.arrayContaining(offered));
    expect(labels.filter((label) => withheld.includes(label))).toEqual([]);
  });

  test.each([
    [' jne ‸', false],
    [' call ‸', false],
    ['.intel_syntax noprefix\n jmp ‸', true],
    [' call *‸', true],
  ])('on x86-64, whether %j takes a register: %s', async (text, takesOne) => {
    const labels = (await complete(X86 + text)).map(({ label }) => label.replace('%', ''));
    expect([labels.includes('main'), labels.includes('rax')]).toEqual([true, takesOne]);
  });

  test.each([
    ['arch x86-‸', 'x86-64', 'arch x86-64'],
    [`${BASE}always 1-$x‸`, '$x0', `${BASE}always 1-$x0`],
    [`${X86} mov %ra‸`, '%rax', `${X86} mov %rax`],
    [`${X86} mov $SIGU‸`, 'SIGUSR1', `${X86} mov $SIGUSR1`],
    [`${X86}.intel_syntax noprefix\n mov ra‸`, 'rax', `${X86}.intel_syntax noprefix\n mov rax`],
    ['asm "sub/co‸"', 'code.s', 'asm "sub/code.s"'],
  ])('replaces the right text in %j', async (text, label, result) => {
    client.save({ 'sub/code.s': '' });
    const item = (await complete(text)).find((each) => each.label === label)!;
    expect(client.edited(client.uri('a.sigstep'), [item.textEdit as TextEdit])).toBe(result);
  });
});

describe('hover', () => {
  const hover = async (text: string) => {
    const result = await client.request<Hover | null>('hover', client.type('a.sigstep', text));
    return (result?.contents as MarkupContent | undefined)?.value;
  };

  test.each([
    [`${BASE}ass‸ert`, 'assert EXPR at LOCATION'],
    [`${BASE}expect ex‸it 0`, 'must exit with this status'],
    [`${BASE}expect failure ex‸it`, 'a status other than 0'],
    [`${BASE}signal sigusr‸1 at`, /SIGUSR1 = 10[^]*Default action: ends the process/],
    [`${BASE}asm {\nmov x0, #SIGK‸ILL\n}`, /SIGKILL = 9[^]*cannot be caught/],
    [`${BASE}all‸ow`, 'no failure, and no gap'],
    [`${BASE}allow ex‸it`, 'may exit with any status'],
    [`${BASE}allow kil‸led SIGINT`, 'may end the first process'],
    [`${BASE}allow cra‸sh in work`, 'with this function on the stack'],
    [`${BASE}allow crash in wo‸rk`, /work: code at 0x/],
    [`${BASE}allow missing ope‸nat`, 'openat: system call'],
    [`${BASE}limit sta‸ll 5 ms`, 'The default is 100 ms'],
    [`${BASE}limit la‸ps 5`, 'counting wait'],
    [`${BASE}always LIM‸IT`, 'LIMIT = 3'],
    [`${BASE}always fl‸ag`, /flag: data at 0x\w+, 8 bytes/],
    [`${BASE}watch depth = 1 # how deep\nalways dep‸th`, 'how deep'],
    [`${BASE}expect count(merg‸ed)`, 'already pending'],
    [BASE.replace('nop', 'no‸p'), 'd503201f  nop'],
    [BASE.replace('    bump', '    bu‸mp'), /Expands to[^]*91000400 {2}add x0, x0, #1/],
    [BASE.replace('.macro bump', '.macro bu‸mp'), 'add x0, x0, #1'],
    [`${X86} in‸cq (%r14)\n broken (\n}`, '49 ff 06  incq (%r14)'],
    [`${BASE}asm {\n/* Takes the lock.\n * Spins. */\n.globl lock\nlock: ret\nbl lo‸ck\n}`, 'Takes the lock.\nSpins.'],
    [`${BASE}use fex\nasm {\nbl fex_in‸it\n}`, /thread[^]*Defined in arm64.sigstep/],
  ])('%#: shows %j', async (text, expected) => {
    expect(await hover(text)).toMatch(expected);
  });

  test('has nothing to say on blank space', async () => {
    expect(await hover(`${BASE}  ‸  `)).toBeUndefined();
  });

  test("keeps a user's text as text", async () => {
    const value = await hover(`${BASE}# [click](command:x) <b>\nwatch w‸ = 1 # \`\`\``);
    expect(value).toContain('\\[click\\](command:x) \\<b\\>');
    expect(value).toContain('````\nwatch w = 1 # ```\n````');
  });
});
