import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkFile } from '../../core/check';
import { parseScenario } from '../../core/scenario/syntax/parse';
import { STATEMENT_KEYWORDS } from '../../core/scenario/syntax/statements';
import { PACKAGE_ROOT } from '../../host/node-files';
import { filesWith, SCENARIO_PATH } from '../support/scenario';
import { expandSnippet } from '../support/snippets';

const read = (name: string) => readFileSync(`${PACKAGE_ROOT}/syntaxes/${name}`, 'utf8');
let grammar: textmate.IGrammar;

beforeAll(async () => {
  await oniguruma.loadWASM(readFileSync(createRequire(__filename).resolve('vscode-oniguruma/release/onig.wasm')));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(read('sigstep.tmLanguage.json'), 'grammar.json'),
  });
  grammar = (await registry.loadGrammar('source.sigstep'))!;
});

/** The innermost scope of each token of the last line, by its text. */
function scopesOf(text: string): Record<string, string> {
  let ruleStack = textmate.INITIAL;
  let scopes = {};
  for (const line of text.split('\n')) {
    const result = grammar.tokenizeLine(line, ruleStack);
    ruleStack = result.ruleStack;
    scopes = Object.fromEntries(
      result.tokens.map((token) => [
        line.slice(token.startIndex, token.endIndex).trim(),
        token.scopes.at(-1)!.replace('.sigstep', ''),
      ]),
    );
  }
  return scopes;
}

const ARM64 = 'arch arm64\nasm {\n';
const X86 = 'arch x86-64\nasm {\n';
const [MNEMONIC, REGISTER, LABEL] = [
  'support.function.mnemonic',
  'variable.language.register',
  'entity.name.function.label',
];

test.each(STATEMENT_KEYWORDS)('colours the keyword %s in any case', (keyword) => {
  expect(scopesOf(`  ${keyword.toUpperCase()} x`)[keyword.toUpperCase()]).toBe('keyword.control');
});

test.each<[string, Record<string, string>]>([
  ['title "a # b" # c', { 'a # b': 'string.quoted.double', '# c': 'comment.line' }],
  ['use fex-2025 // why', { 'fex-2025': 'entity.name.namespace', '// why': 'comment.line' }],
  [
    'signal SIGUSR1 to process at top hit 2',
    { SIGUSR1: 'constant.language.signal', hit: 'keyword.other', top: 'variable.other', 2: 'constant.numeric' },
  ],
  [
    'watch d = u64[$x28 + 8] as hex',
    { d: 'variable.other.property.watch', u64: 'storage.type', $x28: REGISTER, hex: 'support.constant.format' },
  ],
  [
    'expect count(handled) == count',
    { handled: 'entity.name.tag.event', '==': 'keyword.operator', count: 'variable.other' },
  ],
  [
    'expect order arrived(SIGINT), fault',
    { order: 'keyword.other', SIGINT: 'constant.language.signal', fault: 'entity.name.tag.event' },
  ],
  ['allow killed SIGINT, 2', { killed: 'keyword.other', SIGINT: 'constant.language.signal', 2: 'constant.numeric' }],
  ['allow crash in work # why', { in: 'keyword.other', work: 'entity.name.function', '# why': 'comment.line' }],
  ['allow missing openat', { missing: 'keyword.other', openat: 'support.function.call' }],
  ['allow missing "/a#b"', { '"/a#b"': 'string.quoted.double' }],
  ['limit stall 20ms', { stall: 'keyword.other', 20: 'constant.numeric', ms: 'keyword.other.unit' }],
  ['expect failure deadlock', { deadlock: 'support.constant.failure' }],
  [
    `${ARM64}top: mov x0, #SIGUSR1 // why`,
    { top: LABEL, mov: MNEMONIC, x0: REGISTER, SIGUSR1: 'constant.language.signal', '// why': 'comment.line' },
  ],
  [
    `${ARM64} add x0, x0, :lo12:flag; b.ne 1b`,
    { ':lo12:': 'storage.modifier.relocation', flag: 'variable.other', 'b.ne': MNEMONIC, '1b': 'variable.other.label' },
  ],
  [`${ARM64}.macro bump by`, { '.macro': 'keyword.other.directive', bump: 'entity.name.function.macro' }],
  [`${ARM64}flags: .quad \\by`, { flags: LABEL, '.quad': 'keyword.other.directive', '\\by': 'variable.parameter' }],
  [`${ARM64}/* one\n two`, { two: 'comment.block' }],
  [
    `${X86} lock incq %fs:depth@tpoff #why`,
    {
      lock: 'storage.modifier.prefix',
      incq: MNEMONIC,
      '%fs': REGISTER,
      depth: 'variable.other',
      '#why': 'comment.line',
    },
  ],
  [
    `${X86} mov qword ptr [rip + flag], 0x10`,
    { 'qword ptr': 'storage.type', rip: REGISTER, '0x10': 'constant.numeric' },
  ],
  [`${X86} push $8`, { 8: 'constant.numeric' }],
  [`${X86} ret\n}\nexpect exit 0`, { expect: 'keyword.control', exit: 'keyword.other' }],
  [`${ARM64}/* never closed\n}\nexpect exit 0`, { expect: 'keyword.control' }],
  ['title "never closed\nalways 1', { always: 'keyword.control' }],
])('%j', (text, expected) => {
  expect(scopesOf(text)).toMatchObject(expected);
});

describe('snippets', () => {
  const snippets = Object.values<{ prefix: string; body: string[] }>(JSON.parse(read('snippets.json')));
  const filledIn = (body: string[]) => expandSnippet(body.join('\n'));

  test.each(snippets)('$prefix parses', ({ body }) => {
    expect(parseScenario('/a', filledIn(body)).diagnostics).toEqual([]);
  });

  test.each(['arm64', 'x86-64'])('the whole scenario for %s holds', async (architecture) => {
    const { body } = snippets.find(({ prefix }) => prefix === `scenario-${architecture}`)!;
    const { report } = await checkFile(SCENARIO_PATH, filesWith(filledIn(body)));
    expect(report.verdict).toBe('pass');
    expect(body).toContain(`arch ${architecture}`);
  });
});
