// Each way that people save a file, through the built command line, debug adapter and language server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { LspClient } from '../server/client';
import { SIGSTEP, sigstep } from '../support/command-line';
import { Editor } from '../support/debug-client';
import { temporaryFolder } from '../support/folders';

const SCENARIO = `# café
arch arm64
asm "work.s"
asm {
main:
    mov x0, #SIGUSR1
    /* café */ b work
}
signal SIGUSR1 at landing
expect killed SIGUSR1
assert $x0 == 11 at landing
`;
const ASSEMBLY = `// café
work:
    /* café */ add x0, x0, #1
landing:
    ret
`;
const MISTAKES = {
  'test.sigstep': SCENARIO.replace('b work', 'b wrok'),
  'work.s': ASSEMBLY.replace('add x0, x0', 'add x0, x99'),
};

interface Form {
  readonly name: string;
  /** What an editor shows. */
  readonly retype?: (text: string) => string;
  readonly encode?: (text: string) => Buffer;
  readonly folder?: string;
}

const FORMS: Form[] = [
  { name: 'clean' },
  { name: 'a byte-order mark', encode: (text) => Buffer.from(`\ufeff${text}`) },
  { name: 'UTF-16', encode: (text) => Buffer.from(`\ufeff${text}`, 'utf16le') },
  { name: 'UTF-16, big-endian', encode: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16() },
  { name: 'a legacy code page', encode: (text) => Buffer.from(text, 'latin1') },
  { name: 'CRLF', retype: (text) => text.replaceAll('\n', '\r\n') },
  { name: 'CR', retype: (text) => text.replaceAll('\n', '\r') },
  { name: 'tabs', retype: (text) => text.replace(/ +/g, '\t') },
  { name: 'no last newline', retype: (text) => text.trimEnd() },
  {
    name: 'other letter case',
    retype: (text) =>
      text
        .replace(/\b(arch|arm64|asm|mov|add|b|ret|x\d+|signal|at|expect|killed|assert)\b/g, (word) =>
          word.toUpperCase(),
        )
        .replace(/(?<!#)SIGUSR1/g, 'sigusr1'),
  },
  { name: 'no-break spaces', retype: (text) => text.replaceAll(' ', '\u00a0') },
  { name: 'wide characters and line separators', retype: (text) => text.replaceAll('café', '😀 信号\u2028\u0085\f') },
  { name: 'an odd path', folder: 'my #1 100% сигнал 信号' },
];

const typed = ({ retype = (text) => text }: Form, text: string) => retype(text);
const saved = (form: Form, text: string) => (form.encode ?? Buffer.from)(typed(form, text));
const nameIn = (form: Form, file: string) => `${form.folder ?? form.name}${path.sep}${file}`;
const filesOf = (forms: Form[], texts: Record<string, string>) =>
  Object.fromEntries(
    forms.flatMap((form) => Object.entries(texts).map(([file, text]) => [nameIn(form, file), saved(form, text)])),
  );
const SOUND = { 'test.sigstep': SCENARIO, 'work.s': ASSEMBLY };

/** Where an editor shows the last match, counting UTF-16 units from 1. */
function placeOf(form: Form, text: string, wanted: RegExp) {
  const lines = typed(form, text).split(/\r\n|\r|\n/);
  const index = lines.findLastIndex((line) => wanted.test(line));
  return { line: index + 1, column: lines[index].search(wanted) + 1 };
}

const mistakesIn = (form: Form) =>
  [
    { file: 'test.sigstep', ...placeOf(form, MISTAKES['test.sigstep'], /wrok/) },
    { file: 'work.s', ...placeOf(form, MISTAKES['work.s'], /x99/i) },
  ] as const;

describe('the command line', () => {
  const reportsOn = (texts: Record<string, string>) => {
    const names = FORMS.map((form) => nameIn(form, 'test.sigstep'));
    const { reports } = sigstep(['check', '--json', ...names], temporaryFolder(filesOf(FORMS, texts)));
    return names.map((name) => reports.find(({ file }) => file === name));
  };

  test('gives the result of the clean file', () => {
    const reports = reportsOn(SOUND);
    expect(reports[0]).toMatchObject({ verdict: 'pass', diagnostics: [] });
    const texts = reports.map((report, index) =>
      JSON.stringify(report, (_, value) =>
        typeof value === 'string' ? value.replaceAll(nameIn(FORMS[index], ''), '') : value,
      ),
    );
    expect(texts).toEqual(FORMS.map(() => texts[0]));
  });

  test('puts errors in their places', () => {
    reportsOn(MISTAKES).forEach(({ diagnostics }, index) => {
      for (const { file, ...place } of mistakesIn(FORMS[index]))
        expect(diagnostics).toContainEqual(expect.objectContaining({ file: nameIn(FORMS[index], file), ...place }));
    });
  });

  test('names the encoding where letters would be lost', () => {
    const code = (line) => `arch arm64\nasm {\nmain: ret\n${line}\n}\nexpect exit 0\n`;
    const cases = [
      [Buffer.from(code('.ascii "café"'), 'latin1'), 'error', 4],
      [Buffer.from(code('café:'), 'latin1'), 'error', 4],
      [Buffer.from(`${code('')}watch café = 1`, 'latin1'), 'error', 7],
      [Buffer.from('program "a" "café"', 'latin1'), 'error', 1],
      [Buffer.from(`title "café"\n${code('')}`, 'latin1'), 'warning', 1],
      [Buffer.from(code(''), 'utf16le'), 'error', 1],
    ];
    const folder = temporaryFolder(Object.fromEntries(cases.map(([bytes], index) => [`${index}.sigstep`, bytes])));
    const { reports } = sigstep(['lint', '--json', '.'], folder);
    cases.forEach(([, severity, line], index) =>
      expect(reports[index].diagnostics).toContainEqual(
        expect.objectContaining({ severity, line, message: expect.stringContaining('UTF-8') }),
      ),
    );
  });

  test('names a pasted character, and the cure for another dialect', () => {
    const x86 = (code: string) => `arch x86-64\nasm {\nmain:\n${code}\n}`;
    const cases = [
      [`title “Pasted”\n${x86('ret')}`, 'curly double quote'],
      [x86('.ascii “hi”'), 'curly double quote'],
      [x86('section .text'), 'NASM'],
      [x86('ret ; all done'), 'start a comment with `#`'],
      [x86('mov rax, 1'), '`.intel_syntax noprefix`'],
    ];
    const folder = temporaryFolder(Object.fromEntries(cases.map(([text], index) => [`${index}.sigstep`, text])));
    const { reports } = sigstep(['lint', '--json', '.'], folder);
    expect(reports.map(({ diagnostics }) => diagnostics[0].message)).toEqual(
      cases.map(([, words]) => expect.stringContaining(words)),
    );
  });
});

describe('the debug adapter', () => {
  const folder = temporaryFolder(filesOf(FORMS, SOUND));
  const pathOf = (form: Form, file: string) => path.join(folder, nameIn(form, file));
  let editor: Editor;
  beforeAll(async () => {
    editor = Editor.spawn(SIGSTEP);
    await editor.launch({ scenario: pathOf(FORMS[0], 'test.sigstep'), stopOnEntry: true });
  });
  afterAll(() => editor.close());

  test.each(FORMS)('stops at the right line and column with $name', async (form) => {
    const places = [
      { source: { path: pathOf(form, 'test.sigstep') }, ...placeOf(form, SCENARIO, /b\swork/i) },
      { source: { path: pathOf(form, 'work.s') }, ...placeOf(form, ASSEMBLY, /add/i) },
    ];
    await editor.move('restart', { arguments: { scenario: places[0].source.path, stopOnEntry: true } });
    for (const { source, line } of places) {
      const { breakpoints } = await editor.ask('setBreakpoints', { source, breakpoints: [{ line }] });
      expect(breakpoints).toMatchObject([{ verified: true, line }]);
    }
    for (const place of places) {
      expect(await editor.move('continue')).toMatchObject({ reason: 'breakpoint' });
      expect((await editor.frames())[0]).toMatchObject(place);
    }
  });
});

describe('the language server', () => {
  let client: LspClient;
  beforeAll(async () => {
    const server = spawn(process.execPath, [SIGSTEP, 'lsp'], { stdio: ['pipe', 'pipe', 'inherit'] });
    client = new LspClient(
      server.stdout,
      server.stdin,
      once(server, 'exit').then(([status]) => status),
    );
    await client.initialize();
  });
  afterAll(() => client.dispose());
  const fromZero = ({ line, column }) => ({ line: line - 1, character: column - 1 });

  test.each(FORMS)('puts errors and definitions in their places with $name', async (form) => {
    const [scenario, assembly] = [nameIn(form, 'test.sigstep'), nameIn(form, 'work.s')];
    client.save(filesOf([form], MISTAKES));
    const { textDocument } = client.type(scenario, typed(form, MISTAKES['test.sigstep']));
    for (const { file, ...place } of mistakesIn(form)) {
      const diagnostics = await client.diagnostics(nameIn(form, file));
      expect(diagnostics.map(({ range }) => range.start)).toContainEqual(fromZero(place));
    }

    client.type(assembly, typed(form, ASSEMBLY));
    client.type(scenario, typed(form, SCENARIO));
    expect(await client.diagnostics(scenario)).toEqual([]);
    const position = fromZero(placeOf(form, SCENARIO, /(?<=b\s)work/i));
    expect(await client.request('definition', { textDocument, position })).toMatchObject([
      { uri: client.uri(assembly), range: { start: fromZero(placeOf(form, ASSEMBLY, /work/)) } },
    ]);
  });
});
