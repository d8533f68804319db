import fs from 'node:fs';
import fc from 'fast-check';
import { afterAll, expect, test, vi } from 'vitest';
import { checkFile } from '../../../core/check';
import { newWorkPartition, PartitionClaimer } from '../../../core/check/search/work-partition';
import { Machine } from '../../../core/machine/machine';
import { nodeFiles } from '../../../host/node-files';
import { normalizePath } from '../../../host/paths';
import { ParallelSearcher } from '../../../host/parallel-search/parallel-searcher';
import { searchWorkers } from '../../../host/parallel-search/search-worker';
import { temporaryFolder } from '../../support/folders';
import { filesWith, loadText } from '../../support/scenario';
import { FAMILIES } from '../../core/check/generated';
import { scenario } from '../../core/check/support';

const workers = searchWorkers(3);
afterAll(() => Promise.all(workers.map((worker) => worker.close())));

/** Left to itself, the first searcher would finish a small scenario before a worker had started. */
const DEALT_IN_ADVANCE = {
  millisecondsAlone: 0,
  partitionFor(searchers) {
    const partition = newWorkPartition(searchers);
    for (let entry = 0; entry < partition.owners.length; entry++) partition.owners[entry] = 1 + (entry % searchers);
    partition.takers.fill(1);
    return partition;
  },
};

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
    expect(await result((loaded) => new ParallelSearcher(loaded, files, workers, DEALT_IN_ADVANCE))).toEqual(alone);
    seen.add(alone.verdict);
  }
  expect([...seen].sort()).toEqual(['fail', 'pass']);
});

test('equal states have one owner, whatever an ended thread left in its registers', () => {
  const text = scenario('main: ret\nother: ret', 'thread main at main', 'thread other at other');
  const [one, another] = [1n, 2n].map((leftOver) => {
    const machine = new Machine(loadText(text), filesWith(text));
    machine.choose({ kind: 'switch', thread: 2 });
    machine.current.registers.set(5, leftOver);
    while (!machine.current.exited) machine.step(1);
    return machine;
  });
  expect(one.hash().key()).toBe(another.hash().key());
  const partition = newWorkPartition(2);
  const [first, second] = [0, 1].map((index) => new PartitionClaimer({ partition, index }));
  second.noteFork();
  expect([first.isOurs(one), second.isOurs(another)]).toEqual([true, false]);
});

/** The handler sees `first` odd only between the two stores of the last lap. */
// The handler reads the lap's count, so that no two laps' landings are of one class.
const LONG_WINDOW = scenario(
  `main: catch SIGUSR1, handler\n mov x19, #1500\n b work
work: store x19, third\n subs x19, x19, #1\n b.ne work\n set first, 1\n set first, 0\n ret
handler: load x0, third\n load x0, first\n store x0, second\n ret`,
  'signal SIGUSR1 anywhere during work',
  'expect second == 0',
);

test.each([true, false])('a worker that joins late takes over what is left (all: %s)', async (all) => {
  const files = nodeFiles();
  const path = normalizePath('a.sigstep', temporaryFolder({ 'a.sigstep': LONG_WINDOW }));
  const alone = (await checkFile(path, files, { all })).report;
  let partition;
  const options = { millisecondsAlone: 0, partitionFor: (searchers) => (partition = newWorkPartition(searchers)) };
  const waitForWorker = () => vi.waitUntil(() => partition.takers[1] === 1, { timeout: 60_000 });
  const searcherFor = (loaded) => new ParallelSearcher(loaded, files, workers.slice(0, 1), options);
  const shared = (await checkFile(path, files, { all, searcherFor, keepGoing: waitForWorker })).report;
  expect([...partition.takers]).toEqual([1, 1]);
  expect(alone.verdict).toBe('fail');
  // A search that stops at a failure has seen as many places as its workers got to.
  const counts = { states: 0, schedules: 0, ...(!all && { bounds: undefined }) };
  expect({ ...shared, ...counts }).toEqual({ ...alone, ...counts });
});

test('a worker that dies before it has taken anything is not missed', async () => {
  const files = nodeFiles();
  const path = normalizePath('a.sigstep', temporaryFolder({ 'a.sigstep': LONG_WINDOW }));
  const alone = (await checkFile(path, files)).report;
  const searcherFor = (loaded) => {
    fs.rmSync(path);
    return new ParallelSearcher(loaded, files, workers, { millisecondsAlone: 0 });
  };
  expect((await checkFile(path, files, { searcherFor })).report).toEqual(alone);
});

test.each([
  ['removed', (path) => fs.rmSync(path)],
  [
    'given other code',
    (path) => fs.writeFileSync(path, fs.readFileSync(path, 'utf8').replace('main: nop', 'main: ret')),
  ],
  [
    'given a label in another place',
    (path) => fs.writeFileSync(path, fs.readFileSync(path, 'utf8').replace('main: nop\n ret', 'nop\n main: ret')),
  ],
  ['given another kernel', (path) => fs.appendFileSync(path, 'kernel redox')],
  ['given another statement', (path) => fs.appendFileSync(path, 'expect first == 1')],
])('a check is incomplete if its scenario is %s before a worker reads it', async (_, change) => {
  const files = nodeFiles();
  const folder = temporaryFolder({ 'a.sigstep': scenario('main: nop\n ret', 'signal SIGURG anywhere during main') });
  const path = normalizePath('a.sigstep', folder);
  const searcherFor = (loaded) => {
    change(path);
    return new ParallelSearcher(loaded, files, workers, DEALT_IN_ADVANCE);
  };
  expect((await checkFile(path, files, { searcherFor })).report).toMatchObject({
    verdict: 'incomplete',
    reason: expect.stringMatching(/^A worker died: .* changed while it was being checked$/),
  });
});
