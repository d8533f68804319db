import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkFile, runFile } from '../../core/check';
import { nodeFiles } from '../../host/node-files';
import manifest from '../../package.json';
import { editorNamesOf, fieldsOf, FIXTURES, namesOf, promisedOf } from './release';

/* If one of these fails, mend the product and not the record, unless the record holds a result that was wrong. */

const files = nodeFiles();

describe.each(fs.readdirSync(FIXTURES))('what users stored with release %s', (release) => {
  const folder = `${FIXTURES}/${release}`;
  const frozen = JSON.parse(fs.readFileSync(`${folder}/frozen.json`, 'utf8'));
  const reports = new Map();
  const reportOf = async (name) => {
    if (!reports.has(name)) reports.set(name, (await checkFile(`${folder}/${name}`, files, { all: true })).report);
    return reports.get(name);
  };

  test.each(Object.entries(frozen.scenarios))(
    '%s checks as it did, and its schedules replay',
    async (name, { check, schedules }) => {
      expect(promisedOf(await reportOf(name))).toEqual(check);
      for (const [schedule, result] of Object.entries(schedules)) {
        const { verdict, failure, reason } = await runFile(`${folder}/${name}`, files, { schedule });
        expect(failure?.kind ?? verdict, `${schedule} ${reason}`).toBe(result);
      }
    },
  );

  test('the JSON keeps its fields', async () => {
    const fields = {};
    for (const name of Object.keys(frozen.scenarios)) {
      for (const [part, types] of Object.entries(fieldsOf(await reportOf(name))))
        fields[part] = { ...fields[part], ...types };
    }
    expect(fields).toMatchObject(frozen.fields);
  });

  test.each(Object.entries(frozen.libraries))('the library %s keeps its names', (library, names) => {
    expect(namesOf(...library.split(' '))).toEqual(expect.arrayContaining(names.split(' ')));
  });

  test('the editor keeps its commands and launch arguments', () => {
    expect(editorNamesOf(manifest)).toEqual(expect.arrayContaining(frozen.editor));
  });
});
