import fs from 'node:fs';
import { expect, test } from 'vitest';
import { checkFile } from '../../../core/check';
import { lintScenario } from '../../../core/scenario/lint';
import { outlineOf } from '../../../extension/outline';
import { landingsOf, marksOf, summaryOf } from '../../../extension/race-map/marks';
import { placeMarks } from '../../../extension/race-map/placing';
import { commandLink, escapeMarkdown, inert } from '../../../extension/text';
import { filesWith, SCENARIO_PATH } from '../../support/scenario';

const template = (name) => fs.readFileSync(`${__dirname}/../../../extension/templates/${name}.sigstep`, 'utf8');
const RACE = template('race-x86-64');

async function mapOf(text, options = {}) {
  const landings = landingsOf(await checkFile(SCENARIO_PATH, filesWith(text), { all: true, ...options }));
  const marks = [...(marksOf(landings).get(SCENARIO_PATH)?.values() ?? [])];
  return { landings, fates: marks.map((mark) => mark.landings[0].fate) };
}

test('a line takes the gravest fate of its instructions', async () => {
  const { landings, fates } = await mapOf(RACE);
  // Safe until the first store, broken from there until the region starts, and put off until its counter is back at 0.
  expect(fates.join(' ')).toBe('handled handled handled fails fails deferred deferred deferred handled');
  expect(summaryOf(landings)).toBe('12 places: 2 fail, 3 deferred, 7 handled at once');
});

test.each([
  ['runs out of states', `${RACE}limit states 25\n`],
  ['runs out of steps', `${RACE}limit steps 150\n`],
  ['never sends another signal', `${RACE}signal SIGUSR2 at audit hit 9\n`],
])('a search that %s calls no line safe', async (_why, text) => {
  const { fates } = await mapOf(text);
  expect(fates).toContain('unknown');
  expect(fates.filter((fate) => fate !== 'unknown' && fate !== 'fails')).toEqual([]);
});

test.each(['arm64', 'x86-64'])('the templates for %s are clean, and the race is mended as it says', async (name) => {
  const verdictOf = async (text) => (await checkFile(SCENARIO_PATH, filesWith(text))).report.verdict;
  const [race, handler] = [template(`race-${name}`), template(`handler-${name}`)];
  const mended = race.replace(/.*fex_enter.*\n/, '').replace('transfer:\n', 'transfer:\n    fex_enter\n');
  expect([await verdictOf(race), await verdictOf(mended), await verdictOf(handler)]).toEqual(['fail', 'pass', 'pass']);
  expect([race, handler].flatMap((text) => lintScenario(SCENARIO_PATH, filesWith(text)))).toEqual([]);
});

const LAYOUT = { program: { file: '/a.sigstep', line: 1, path: '/a' }, signals: [{ file: '/used.sigstep', line: 2 }] };
const landing = (fate, file?) => ({ fate, arrival: { line: 2, source: file && { file, line: 7 } } });
const failing = (file?, expected = false) => ({ failure: { expected, source: file && { file, line: 9 } } });

test.each([
  ['a failure with no window', failing('/a.c'), [], ['fails /a.c:9']],
  ['a failure with no source', failing(), [], ['fails /a.sigstep:1 no debug information']],
  ['a failure whose source is elsewhere', failing('/gone.c'), [], ['fails /a.sigstep:1 not on this machine']],
  ['an expected failure of a test', failing('/a.c', true), [], []],
  ['an expected failure of a whole check', { ...failing('/a.c', true), arrivals: [] }, [], ['fails /a.c:9']],
  ['a failure that a landing shows', failing('/a.c'), [landing('fails', '/a.c')], ['fails /a.c:7']],
  [
    'a window with no source',
    {},
    [landing('handled'), landing('deferred')],
    ['deferred /used.sigstep:2 no debug information'],
  ],
  ['a safe call into a library', {}, [landing('deferred', '/a.c'), landing('handled')], ['deferred /a.c:7']],
  [
    'a call into a library that fails',
    failing(),
    [landing('handled', '/a.c'), landing('fails')],
    ['handled /a.c:7', 'fails /used.sigstep:2 no debug information'],
  ],
])('the marks of %s', (_, report, landings, expected) => {
  const marks = [...placeMarks(report, landings, LAYOUT, (file) => file === '/a.c').values()].flatMap((lines) => [
    ...lines.values(),
  ]);
  const why = (text = '') => /no debug information|not on this machine/.exec(text) ?? [];
  expect(marks.map(({ fate, file, line, whyHere }) => [fate, `${file}:${line}`, ...why(whyHere)].join(' '))).toEqual(
    expected,
  );
});

test('an outline finds the head and the windows, in a half-typed file too', () => {
  expect(outlineOf(RACE.replaceAll('\n', '\r\n'))).toEqual({
    title: 'A region that starts too late',
    head: 2,
    windows: [6],
  });
  expect(outlineOf('arch arm64\nassert (\nsignal SIGUSR1 anywhere\nasm {')).toMatchObject({ head: 1, windows: [3] });
});

test("users' text makes no link, icon or markup", () => {
  const text = '[a](command:quit) $(bug) <b> `x`\n# y';
  expect(inert(text)).not.toMatch(/[\]$]\(/);
  expect(escapeMarkdown(text).replace(/\\./g, '')).toMatch(/^[\w \u200b]*$/);
  const [, query] = /^\[go\]\(command:sigstep.check\?([^()\s]*)\)$/.exec(commandLink('go', 'sigstep.check', text));
  expect(JSON.parse(decodeURIComponent(query))).toEqual([text]);
});
