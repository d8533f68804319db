import { openProgram } from '../../../../core/architectures/parts';
import { bareProgram } from '../../../../core/scenario/bare-program';
import { Run } from '../../../../core/schedule/run';
import { itemsOf } from '../../../../core/support/log';
import { nodeFiles } from '../../../../host/node-files';
import { filesWith, loadFile, SCENARIO_PATH } from '../../../support/scenario';

const MAX_STEPS = 50_000_000;

export function startText(text: string) {
  const files = filesWith(text);
  return new Run(loadFile(SCENARIO_PATH, files), files);
}

export function finish(run: Run) {
  run.advanceTo(MAX_STEPS);
  const { machine } = run;
  const { outcome, warnings } = machine;
  const ending = outcome && 'ending' in outcome ? outcome.ending : undefined;
  const printed = (stream: string) =>
    Buffer.concat(
      itemsOf(machine.output).flatMap((output) => (output.stream === stream ? [output.bytes] : [])),
    ).toString();
  return {
    machine,
    outcome,
    warnings,
    /** As a shell gives it. A run that did not end gives its outcome instead, for the failure message. */
    status: ending ? (ending.kind === 'exit' ? ending.status : 128 + ending.signal) : outcome,
    stdout: printed('stdout'),
    stderr: printed('stderr'),
    events: itemsOf(machine.events),
  };
}

export function runProgram(path: string, args: string[] = []) {
  const files = nodeFiles();
  return finish(new Run(bareProgram(openProgram(files, path, { arguments: args })), files));
}
