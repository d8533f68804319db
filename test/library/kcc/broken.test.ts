import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../core/architectures';
import { checkFile } from '../../../core/check';
import { nodeFiles } from '../../../host/node-files';
import { examplePath, told } from '../../core/kernels/tops20/support';

describe.each(ARCHITECTURES)('%s', (architecture) => {
  const pick = (arm64, x86) => (architecture === 'arm64' ? arm64 : x86);

  /** What was violated, every place where the signal makes it so, and what the library did in the schedule reported. */
  async function failureOf(name) {
    const { report } = await checkFile(examplePath(architecture, name), nodeFiles(), { all: true });
    return {
      message: report.failure.message,
      places: report.arrivals.filter(({ fails }) => fails).map(({ location }) => location),
      story: report.events.filter((event) => /deferred|absorbed|handled/.test(event.name)).map(told),
    };
  }
  // From just after _sigtrigpend has read _sigpendmask, up to its IIC.
  const STALE = [...pick([8, 12, 16, 20, 24], [22, 24, 27]).map((n) => `_sigtrigpend+${n}`), 'kcc_trigpend_iic'];

  test('test-before-lift loses a signal that lands after the test and before the lift', async () => {
    expect(await failureOf('test-before-lift')).toEqual({
      message: 'assert _sigpendmask == 0 at outside is false: _sigpendmask is 2',
      places: pick(['tested', 'tested+4', 'tested+8', 'tested+12'], ['tested']),
      story: ['deferred SIGINT'],
    });
  });

  test('trigpend-twice calls the handler twice if the second signal lands after the mask is read', async () => {
    expect(await failureOf('trigpend-twice')).toEqual({
      message: expect.stringContaining('count(handled, SIGINT) is 2'),
      places: STALE,
      story: ['deferred SIGINT', 'handled SIGINT', 'handled SIGINT'],
    });
  });

  test('trigpend-never loses exactly the signals that are put off', async () => {
    expect(await failureOf('trigpend-never')).toEqual({
      message: expect.stringContaining('count(handled, SIGINT) is 0, _sigpendmask is 2'),
      places: ['inside', ...pick(['leaving', 'leaving+4', 'leaving+8', 'leaving+12'], ['leaving'])],
      story: ['deferred SIGINT', 'absorbed SIGINT'],
    });
  });

  test('trigpend-stale handles one SIGINT twice if SIGALRM lands after the mask is read', async () => {
    expect(await failureOf('trigpend-stale')).toEqual({
      message: 'expect count(handled, SIGINT) == 1 is false: count(handled, SIGINT) is 2',
      places: STALE,
      story: ['deferred SIGINT', 'handled SIGALRM', 'handled SIGINT', 'handled SIGINT'],
    });
  });

  test("malloc-in-usys gives a block out twice if the signal lands between malloc's load and its store", async () => {
    expect(await failureOf('malloc-in-usys')).toEqual({
      message: expect.stringMatching(/u64\[&mine\] is (0x\w+), u64\[&name\] is \1$/),
      places: pick(['malloc+8', 'malloc+12'], ['malloc+7', 'malloc+11']),
      story: ['handled SIGINT'],
    });
  });
});
