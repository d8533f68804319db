/* Records this machine's processor for recorded.test.ts. Run `npx tsx test/core/cpu/x86-64/record.ts` after changing the cases. */
import { writeFileSync } from 'node:fs';
import { isApproximate } from './compare';
import { comparedForms } from './forms';
import { runNatively } from './native';
import { RECORDING, recordedCases, recordedLine } from './recording';

const groups = comparedForms()
  .map(recordedCases)
  .filter(([first]) => !isApproximate(first));
const outcomes = runNatively(groups.flat());
writeFileSync(RECORDING, groups.map((cases) => `${recordedLine(cases, outcomes.splice(0, cases.length))}\n`).join(''));
