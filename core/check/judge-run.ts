import type { Machine } from '../machine/machine';
import { expectedFailure, judgeFailure, reasonsToDoubt } from './report/coverage';
import type { Report } from './report/report';

/** The verdict on one schedule, for `run` and the debugger alike. `cutShort` says why it has not come to a proper end. */
export function judgeRun(machine: Machine, cutShort: string | undefined): Pick<Report, 'verdict' | 'reason'> {
  const { scenario, outcome, warnings: gaps } = machine;
  const expected = expectedFailure(scenario);
  if (outcome?.kind === 'failed') {
    return judgeFailure(machine, outcome.failure.kind === expected);
  }
  const doubts = cutShort ? [cutShort] : reasonsToDoubt(scenario, { sent: machine.sentLines(), gaps });
  if (doubts.length > 0) return { verdict: 'incomplete', reason: doubts.join('. ') };
  return expected
    ? { verdict: 'fail', reason: `This run does not end in the failure that is expected, ${expected}` }
    : { verdict: 'pass' };
}
