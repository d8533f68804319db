import { expect, test } from 'vitest';
import type { DocumentSymbol, FoldingRange, SemanticTokens, TextEdit } from 'vscode-languageserver';
import { BASE } from '../core/scenario/support';
import { client } from './fixture';
import { decodeTokens } from './tokens';

const ask = <Result>(method: string, text: string, more = {}) =>
  client.request<Result>(method, { ...client.type('a.sigstep', text), ...more });

test('the outline survives a half-typed file', async () => {
  const text = `${BASE.replace('arch arm64', 'arch').replace('}\n', '')}watch depth = (\nallow idle\nsignal  SIGUSR1 at`;
  const names = (symbols: DocumentSymbol[]): unknown[] =>
    symbols.map(({ name, children }) => (children ? names(children) : name));
  expect(names(await ask('documentSymbol', text))).toEqual([
    ['LIMIT', 'bump', 'main', 'work', 'flag', 'buffer'],
    'depth',
    'allow idle',
    'signal SIGUSR1 at',
  ]);
});

test("a symbol's range has no space at either end", async () => {
  const text = 'asm {\n  .equ N, 1  \n  .macro m\n  .endm \n  top: nop // why  \n}';
  const [{ children }] = await ask<DocumentSymbol[]>('documentSymbol', text);
  expect(children.map(({ range }) => client.textIn(client.uri('a.sigstep'), range))).toEqual([
    '.equ N, 1',
    '.macro m\n  .endm',
    'top: nop // why',
  ]);
});

test('folds blocks, macros, routines and comments', async () => {
  const ranges = await ask<FoldingRange[]>('foldingRange', `${BASE}# one\n# two`);
  expect(ranges.map(({ startLine, endLine }) => `${startLine + 1}-${endLine + 1}`)).toEqual([
    '2-15',
    '4-5',
    '7-8',
    '9-11',
    '17-18',
  ]);
});

test('semantic tokens tell names apart', async () => {
  const text = `${BASE}allow crash in work\nallow missing read\nwatch w = flag + LIMIT\nassert w == count(fault, SIGINT) at work`;
  const { data } = await ask<SemanticTokens>('semanticTokens/full', text);
  const { tokenTypes } = client.offer.semanticTokensProvider.legend;
  const tokens = decodeTokens(data).map(
    ({ range, type }) => `${client.textIn(client.uri('a.sigstep'), range)}:${tokenTypes[type]}`,
  );
  expect(tokens.join(' ')).toContain('main:function work:function bump:macro flag:variable');
  expect(tokens.join(' ')).toContain(
    'crash:keyword in:keyword work:function allow:keyword missing:keyword read:function',
  );
  expect(tokens.slice(-11).join(' ')).toBe(
    'watch:keyword w:property flag:variable LIMIT:variable assert:keyword w:property count:function fault:event SIGINT:enumMember at:keyword work:function',
  );
});

test.each([
  ['  SIGNAL  sigrtmin + 1  TO process value - 1 AT work + 4', 'signal SIGRTMIN+1 to process value -1 at work+4'],
  [
    'assert(U8 [ & flag+1 ]==-$X0)?!1:count ( fault,2 )at "a.c" : 3',
    'assert (u8[&flag + 1] == -$x0) ? !1 : count(fault, 2) at "a.c":3',
  ],
  ['expect order arrived ( SIGINT ) ,fault', 'expect order arrived(SIGINT), fault'],
  ['ALLOW  Killed sigint ,sigterm', 'allow killed SIGINT, SIGTERM'],
  ['allow CRASH  IN Work', 'allow crash in Work'],
  ['allow   exit 1 ,2', 'allow exit 1, 2'],
  ['LIMIT Stall 5MS', 'limit stall 5 ms'],
  ['signal SIGINT anywhere during f  HIT  2', 'signal SIGINT anywhere during f hit 2'],
  ['watch  q=1 as SIGINFO [ 2 ]', 'watch q = 1 as siginfo[2]'],
  ['title   "a  b"     #  Kept  \n\n\n   // too', 'title "a  b"       #  Kept\n\n\n// too'],
  ['signal   half typed  ', 'signal   half typed  '],
  [
    'ASM{\n  top:  nop \nmov  x0,#1 // why\n  .quad 1\n  /* a\n b: c */\n  }',
    'asm {\ntop:  nop\n  mov  x0,#1 // why\n  .quad 1\n  /* a\n b: c */\n}',
  ],
  ["asm {\n.if 1\n      nop\n.byte ' \n.endif\n}", "asm {\n.if 1\n      nop\n.byte ' \n.endif\n}"],
])('formats %j', async (text, formatted) => {
  const edits = await ask<TextEdit[]>('formatting', text, { options: { tabSize: 2, insertSpaces: true } });
  expect(client.edited(client.uri('a.sigstep'), edits)).toBe(`${formatted}\n`);
});

test.each([
  ['ARCH arm64\r\nUSE fex', {}, 'arch arm64\r\nuse fex\r\n'],
  ['ARCH arm64\rUSE fex', {}, 'arch arm64\ruse fex\r'],
  ['\ufeffarch arm64\nUSE fex\n', {}, '\ufeffarch arm64\nuse fex\n'],
  ['USE fex', { insertFinalNewline: false }, 'use fex'],
  ['USE fex  \n \n', { trimTrailingWhitespace: false }, 'use fex  \n \n'],
  ['USE fex\n\n \n', {}, 'use fex\n\n\n'],
  ['USE fex\n\n \n', { trimFinalNewlines: true }, 'use fex\n'],
])('formats %j with %j', async (text, more, formatted) => {
  const edits = await ask<TextEdit[]>('formatting', text, { options: { tabSize: 2, insertSpaces: true, ...more } });
  expect(client.edited(client.uri('a.sigstep'), edits)).toBe(formatted);
});
