import fs from 'node:fs';
import { ARCHITECTURES } from '../../core/architectures';
import { symbolAddress } from '../../core/image/modules';
import type { Scenario } from '../../core/scenario/scenario';
import { Run } from '../../core/schedule/run';
import { itemsOf } from '../../core/support/log';
import { nodeFiles, PACKAGE_ROOT } from '../../host/node-files';
import { loadFile } from '../../test/support/scenario';

const FOLDER = `${PACKAGE_ROOT}/bench/sections`;
const SYSTEMS = ['masking', 'fex', 'fex-2025', 'redox', 'zircon', 'ftl', 'kcc'];
const files = nodeFiles();

/** What the first thread does between the two labels, handlers included: `instructions / system calls / faults`. */
function cost(scenario: Scenario): string {
  const run = new Run(scenario, files);
  const { machine } = run;
  const [thread] = machine.threads;
  const isAt = (label: string): boolean =>
    machine.current === thread &&
    machine.activity(thread) === 'user' &&
    thread.registers.pc === symbolAddress(thread.process.modules, label);
  const step = (): void => {
    if (run.advance(1) === 'ended') throw new Error(`${scenario.file} ended before its section did`);
  };
  const faults = (): number => machine.count('fault') + machine.count('deferred_fault');

  while (!isAt('section_start')) step();
  const before = { instructions: thread.instructions, faults: faults() };
  let calls = 0;
  // A signal that waits for the section's end is part of its cost.
  while (!isAt('section_end')) {
    const { instructions, registers } = thread;
    const lifted = machine.instructionSet.lift(thread.process.space.peek(registers.pc, 16), registers.pc);
    step();
    if (thread.instructions > instructions && lifted !== 'truncated' && lifted.flow.kind === 'trap') calls++;
  }
  return `${thread.instructions - before.instructions} / ${calls} / ${faults() - before.faults}`;
}

function table(heading: string[], rows: string[][]): string {
  return [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

export function costTable(): string {
  const rows = SYSTEMS.map((system) => [
    system,
    ...ARCHITECTURES.flatMap((architecture) => {
      const scenario = loadFile(`${FOLDER}/${system}/${architecture}.sigstep`, files);
      return [cost({ ...scenario, signals: [] }), cost(scenario)];
    }),
  ]);
  return table(['System', 'ARM64', 'with a signal', 'x86-64', 'with a signal'], rows);
}

export function orderTable(): string {
  const rows = SYSTEMS.filter((system) => fs.existsSync(`${FOLDER}/${system}/order.sigstep`)).map((system) => {
    const run = new Run(loadFile(`${FOLDER}/${system}/order.sigstep`, files), files);
    run.advanceTo(Infinity);
    if (run.machine.outcome?.kind !== 'finished') throw new Error(`The order scenario of ${system} does not pass`);
    const { signals, signalNames } = run.scenario;
    const handled = itemsOf(run.machine.events).filter(({ name }) => name === 'handled');
    const list = (items: readonly { signal?: number }[]): string =>
      items.map(({ signal = 0 }) => signalNames.name(signal)).join(', ');
    return [system, list(signals), list(handled)];
  });
  return table(['System', 'Sent inside one section', 'Handlers start'], rows);
}
