import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { checkFile } from '../../core/check';
import { nodeFiles, PACKAGE_ROOT } from '../../host/node-files';
import { temporaryFile } from '../support/folders';
import { expandSnippet } from '../support/snippets';
import { connect } from './fixtures';

/* What the manifest offers for launch.json. */

const shipped = (name) => fs.readFileSync(path.join(PACKAGE_ROOT, name), 'utf8');
const [{ initialConfigurations, configurationSnippets, configurationAttributes }] = JSON.parse(shipped('package.json'))
  .contributes.debuggers;
const file = temporaryFile('race.sigstep', shipped('extension/templates/race-arm64.sigstep'));

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));
/** After a `^` stands JSON that is inserted as it is. */
const inserted = (body, typed = {}) =>
  mapValues(body, (text) => expandSnippet(text.startsWith('^') ? text.slice(2, -1) : text, typed));
const substituted = (configuration) =>
  mapValues(configuration, (text) => text.replace('${file}', file).replace('${workspaceFolder}', path.dirname(file)));

test.each([...initialConfigurations, ...configurationSnippets.map(({ body }) => inserted(body))])(
  '$name fits the schema, and launches as it stands',
  async (configuration) => {
    const { required, properties } = configurationAttributes.launch;
    const names = Object.keys(configuration);
    expect(names).toEqual(expect.arrayContaining(required));
    expect(['type', 'request', 'name', ...Object.keys(properties)]).toEqual(expect.arrayContaining(names));
    expect((await connect().launch(substituted(configuration))).description).toMatch(/arrived SIGUSR1/);
  },
);

test('the snippet for a replay leads to the failure whose schedule is pasted in', async () => {
  const { failure } = (await checkFile(file, nodeFiles())).report;
  const { body } = configurationSnippets.find(({ label }) => label.includes('Replay'));
  const editor = connect();
  await editor.launch(substituted(inserted(body, { 3: failure.schedule })), () => editor.filters('failure'));
  const { description } = await editor.ask('exceptionInfo', { threadId: editor.stop.threadId });
  expect(description).toContain(failure.message);
});
