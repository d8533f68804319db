import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type DocumentSymbol, LSPErrorCodes, type Position, type Range, type TextEdit } from 'vscode-languageserver';
import { loadScenario } from '../../core/scenario/load';
import { readText } from '../../core/support/text';
import { PACKAGE_ROOT } from '../../host/node-files';
import { EVERYTHING } from '../core/scenario/support';
import { fuzzSettings } from '../support/fuzz';
import { mangled } from '../support/mangle';
import { filesWith, memoryFiles, SCENARIO_PATH } from '../support/scenario';
import { client } from './fixture';
import { decodeTokens } from './tokens';

const X86_EXAMPLE = readText(memoryFiles(), `${PACKAGE_ROOT}/examples/fex/x86-64/deferred.sigstep`);
const METHODS =
  'completion hover definition references documentHighlight documentLink foldingRange documentSymbol formatting codeAction'.split(
    ' ',
  );

/** What a text means, without where its words stand or how they are written. */
function meaningOf(text: string): string | undefined {
  const { scenario } = loadScenario(SCENARIO_PATH, filesWith(text));
  const relevant = scenario && {
    ...scenario,
    constants: undefined,
    kernel: scenario.kernel.name,
    signalNames: undefined,
    code: scenario.code.image.segments,
  };
  return JSON.stringify(relevant, (key, value) => {
    if (key === 'bytes') return Buffer.from(value).toString('base64');
    return key === 'span' || key === 'text' ? undefined : typeof value === 'bigint' ? String(value) : value;
  });
}

const isInOrder = (a: Position, b: Position) => (a.line - b.line || a.character - b.character) <= 0;

/** Each range in an answer that is about this text must run forward, and lie within it. */
function expectWithin(lines: string[], uri: string, answer): void {
  if (typeof answer !== 'object' || !answer || (answer.uri ?? uri) !== uri) return;
  const isWithin = ({ line, character }) => character >= 0 && character <= lines[line]?.length;
  if (!answer.start) return Object.values(answer).forEach((part) => expectWithin(lines, uri, part));
  if (!isWithin(answer.start) || !isWithin(answer.end) || !isInOrder(answer.start, answer.end))
    expect.fail(`${JSON.stringify(answer)} is no range of the text`);
}

/** They may neither overlap nor run past a line's end. */
function tokenRanges(data: number[]): Range[] {
  const ranges = decodeTokens(data).map(({ range }) => range);
  ranges.forEach(({ start }, index) => expect(isInOrder(ranges[index - 1]?.end ?? start, start)).toBe(true));
  return ranges;
}

function expectWellFormed(symbols: DocumentSymbol[]): void {
  for (const { name, range, selectionRange, children = [] } of symbols) {
    expect(name.trim()).not.toBe('');
    expect(isInOrder(range.start, selectionRange.start) && isInOrder(selectionRange.end, range.end)).toBe(true);
    expectWellFormed(children);
  }
}

test('every request is answered on any text, and formatting keeps its meaning', async () => {
  const property = fc.asyncProperty(
    mangled([EVERYTHING, EVERYTHING, X86_EXAMPLE]),
    fc.noBias(fc.nat(9999)),
    async (text, place) => {
      const cursor = place % (text.length + 1);
      const { textDocument, position } = client.type('a.sigstep', `${text.slice(0, cursor)}‸${text.slice(cursor)}`);
      const context = { includeDeclaration: true, diagnostics: [] };
      const options = { tabSize: 4, insertSpaces: true };
      const params = {
        textDocument,
        position,
        range: { start: position, end: position },
        context,
        options,
        newName: 'renamed',
      };

      const diagnostics = await client.diagnostics('a.sigstep');
      expect(JSON.stringify(diagnostics)).not.toContain('Sigstep failed');
      const answers = await Promise.all(METHODS.map((method) => client.request(method, params)));
      const { data } = await client.request('semanticTokens/full', params);
      expectWithin(text.split(/\r\n?|\n/), textDocument.uri, [diagnostics, answers, tokenRanges(data)]);
      await client
        .request('rename', params)
        .catch((error) => expect(error).toMatchObject({ code: LSPErrorCodes.RequestFailed }));
      expectWellFormed(await client.request('documentSymbol', params));

      const formatted = client.edited(textDocument.uri, await client.request<TextEdit[]>('formatting', params));
      const letters = (source: string) =>
        source
          .replace(/\s/g, '')
          .replace(/\p{Cs}/gu, '\ufffd')
          .toLowerCase();
      expect(letters(formatted)).toBe(letters(text));
      expect(meaningOf(formatted)).toBe(meaningOf(text));
      client.type('a.sigstep', formatted);
      expect(await client.request('formatting', params)).toEqual([]);
    },
  );
  await fc.assert(property, fuzzSettings(30));
}, 3_600_000);
