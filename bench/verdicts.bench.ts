// Checks with no `limit` line of the programs that need threads, children or time to get their verdict.
import { buildVerdictCase, VERDICT_CASES } from '../test/programs/verdicts';
import { temporaryFolder } from '../test/support/folders';
import { measureCommand, megabytes, row, seconds, SIGSTEP } from './measure';

const folder = temporaryFolder();

for (const architecture of ['arm64', 'x86-64']) {
  const results = VERDICT_CASES.map((program) => {
    const command = [SIGSTEP, 'check', buildVerdictCase(folder, program, architecture)];
    return { name: program.name, ...measureCommand(process.execPath, command, 1, program.kind ? 1 : 0) };
  });
  const [{ name, time, memory }] = results.sort((a, b) => b.time - a.time);
  row(`The slowest verdict, ${architecture} (${name})`, `${seconds(time)}, ${megabytes(memory)}`, '5 s', time < 5);
}
