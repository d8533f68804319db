import fs from 'node:fs';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { checkFile } from '../../core/check';
import { nodeFiles } from '../../host/node-files';
import { normalizePath } from '../../host/paths';
import { CheckWorker } from '../../host/workers/check-worker';
import { ParallelSearcher } from '../../host/workers/parallel-searcher';
import { temporaryFolder } from '../support/folders';
import { FAMILIES } from './generated';
import { scenario } from './support';

const workers = [new CheckWorker(), new CheckWorker()];
afterAll(() => Promise.all(workers.map((worker) => worker.close())));

test('the verdict, the failure and the arrivals do not depend on the number of workers', async () => {
  const files = nodeFiles();
  const seen = new Set();
  const generated = Object.values(FAMILIES).flatMap((family) => fc.sample(family, { seed: 2, numRuns: 2 }));
  for (const [index, text] of generated.entries()) {
    const path = normalizePath(
      'a.sigstep',
      temporaryFolder({ 'a.sigstep': `${text}expect first + second + third != 1\n` }),
    );
    const all = index % 2 === 0;
    const result = async (searcherFor) => {
      const { verdict, reason, failure, arrivals, events } = (await checkFile(path, files, { all, searcherFor }))
        .report;
      return { verdict, reason, failure, arrivals, events };
    };
    const alone = await result();
    expect(await result((loaded) => new ParallelSearcher(loaded, files, workers, 0))).toEqual(alone);
    seen.add(alone.verdict);
  }
  expect([...seen].sort()).toEqual(['fail', 'pass']);
});

test.each([
  ['removed', (path) => fs.rmSync(path)],
  [
    'given other code',
    (path) => fs.writeFileSync(path, fs.readFileSync(path, 'utf8').replace('main: nop', 'main: ret')),
  ],
  ['given another statement', (path) => fs.appendFileSync(path, 'expect first == 1')],
])('a check is incomplete if its scenario is %s before a worker reads it', async (_, change) => {
  const files = nodeFiles();
  const folder = temporaryFolder({ 'a.sigstep': scenario('main: nop\n ret', 'signal SIGURG anywhere during main') });
  const path = normalizePath('a.sigstep', folder);
  const searcherFor = (loaded) => {
    change(path);
    return new ParallelSearcher(loaded, files, workers, 0);
  };
  expect((await checkFile(path, files, { searcherFor })).report).toMatchObject({
    verdict: 'incomplete',
    reason: expect.stringMatching(/^A worker died: .* changed while it was being checked$/),
  });
});
