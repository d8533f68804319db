import fs from 'node:fs';
import { expect, test } from 'vitest';
import { checkFile } from '../../core/check';
import { lintScenario } from '../../core/scenario/lint';
import { outlineOf } from '../../extension/outline';
import { landingsOf, marksOf, summaryOf } from '../../extension/race-map/marks';
import { commandLink, escapeMarkdown, inert } from '../../extension/text';
import { filesWith, SCENARIO_PATH } from '../support/scenario';

const template = (name) => fs.readFileSync(`${__dirname}/../../extension/templates/${name}.sigstep`, 'utf8');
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

test('an outline tells a scenario from a part, in a half-typed file too', () => {
  expect(outlineOf(RACE.replaceAll('\n', '\r\n'))).toEqual({
    title: 'A region that starts too late',
    head: 2,
    windows: [6],
  });
  expect(outlineOf('arch arm64\nassert (\nsignal SIGUSR1 anywhere\nasm {')).toMatchObject({ head: 1, windows: [3] });
  expect(outlineOf('watch depth = $x19\n').head).toBeUndefined();
});

test("users' text makes no link, icon or markup", () => {
  const text = '[a](command:quit) $(bug) <b> `x`\n# y';
  expect(inert(text)).not.toMatch(/[\]$]\(/);
  expect(escapeMarkdown(text).replace(/\\./g, '')).toMatch(/^[\w \u200b]*$/);
  const [, query] = /^\[go\]\(command:sigstep.check\?([^()\s]*)\)$/.exec(commandLink('go', 'sigstep.check', text));
  expect(JSON.parse(decodeURIComponent(query))).toEqual([text]);
});
