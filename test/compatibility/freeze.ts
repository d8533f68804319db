// npx tsx test/compatibility/freeze.ts RELEASE: records what the scenarios in that release's folder do today.
// Run it once, for a new release. The records of an earlier one are never made again.
import fs from 'node:fs';
import { checkFile, runFile, scheduleOf } from '../../core/check';
import { nodeFiles, PACKAGE_ROOT } from '../../host/node-files';
import { loadFile } from '../support/scenario';
import { editorNamesOf, fieldsOf, FIXTURES, namesOf, promisedOf } from './release';

const SCHEDULES_A_SCENARIO = 5;
const folder = `${FIXTURES}/${process.argv[2]}`;
const files = nodeFiles();

async function freeze() {
  const scenarios = {};
  const fields = {};
  for (const name of fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => /(?<!-part)\.sigstep$/.test(file))
    .sort()) {
    const path = `${folder}/${name}`;
    const { report, routes } = await checkFile(path, files, { all: true });
    const stride = Math.ceil(routes.length / SCHEDULES_A_SCENARIO);
    const spread = routes
      .filter((_, index) => index % stride === 0)
      .map((route) => scheduleOf(loadFile(path), files, route));
    const schedules = {};
    for (const schedule of [...(report.failure ? [report.failure.schedule] : []), ...spread]) {
      const { verdict, failure } = await runFile(path, files, { schedule });
      schedules[schedule] = failure?.kind ?? verdict;
    }
    scenarios[name] = { check: promisedOf(report), schedules };
    for (const [part, types] of Object.entries(fieldsOf(report))) fields[part] = { ...fields[part], ...types };
  }

  const libraries = {};
  for (const library of fs.readdirSync(`${PACKAGE_ROOT}/library`)) {
    for (const architecture of ['arm64', 'x86-64']) {
      libraries[`${library} ${architecture}`] = namesOf(library, architecture).join(' ');
    }
  }
  const manifest = JSON.parse(fs.readFileSync(`${PACKAGE_ROOT}/package.json`, 'utf8'));
  const frozen = { scenarios, fields, libraries, editor: editorNamesOf(manifest) };
  fs.writeFileSync(`${folder}/frozen.json`, `${JSON.stringify(frozen, undefined, 1)}\n`, { flag: 'wx' });
}

void freeze();
