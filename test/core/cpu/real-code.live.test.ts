import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { buildWorkload, loadWorkload, TOOLS, WORKLOADS } from '../../../bench/emulation/workloads';
import { ARCHITECTURES } from '../../../core/architectures';
import { temporaryFolder } from '../../support/folders';
import { Random } from '../../support/random';
import { rethrow, stateOf } from './state';

const folder = temporaryFolder();

describe.each(ARCHITECTURES)('compiled C on %s', (architecture) => {
  const cases = Object.keys(WORKLOADS).flatMap((name) => ['-O0', '-O3'].map((level) => [name, level]));

  test.each(cases)('%s %s: both tiers agree at random stopping points, and with qemu at the end', (name, level) => {
    const workload = buildWorkload(folder, name, architecture, 1, level);
    const subjects = [{ compile: false }, { hotVisits: 128, onCompileError: rethrow }].map((options) =>
      loadWorkload(workload, options),
    );
    const random = new Random(name.length);
    const stopSets = [new Set()];
    let saved;
    for (let exit; exit?.reason !== 'trap';) {
      const budget = 1 + random.below(random.pick([10, 1000, 30_000]));
      const stops = random.oneIn(3) ? random.pick(stopSets) : stopSets[0];
      const [expected, actual] = subjects.map((subject) => ({
        exit: subject.processor.run(subject.registers, subject.space, budget, stops),
        ...stateOf(subject),
      }));
      expect(actual).toEqual(expected);
      exit = expected.exit;
      if (exit.reason === 'trap' || !random.oneIn(8)) continue;

      if (stopSets.length < 6) stopSets.push(new Set([subjects[0].registers.pc]));
      if (saved && random.oneIn(3)) {
        subjects.forEach(({ memory, registers }, index) => {
          memory.restore(saved[index].snapshot);
          registers.words.set(saved[index].words);
        });
      } else
        saved = subjects.map(({ memory, registers }) => ({
          snapshot: memory.snapshot(),
          words: registers.words.slice(),
        }));
    }
    const checksum = execFileSync(TOOLS[architecture].qemu, [workload.path]).readBigUInt64LE();
    expect(subjects[1].space.readUint(workload.checksum, 8)).toBe(checksum);
  });
});
