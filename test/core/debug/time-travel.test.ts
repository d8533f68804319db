import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { Breakpoints } from '../../../core/debug/breakpoints/breakpoints';
import { Debugger } from '../../../core/debug/debugger';
import { History, HISTORY_LIMITS } from '../../../core/history/history';
import { symbolAddress } from '../../../core/image/modules';
import { Run } from '../../../core/schedule/run';
import { finish } from '../../../core/support/work';
import { nodeFiles } from '../../../host/node-files';
import { loadFile, loadText } from '../../support/scenario';
import { check } from '../check/support';
import { CHOICES } from '../check/verdicts/choices';
import { example, fixture } from '../../debug-adapter/fixtures';

const files = nodeFiles();
const SCENARIOS = Object.entries({
  'calls on arm64': fixture('calls-arm64'),
  'calls on x86-64': fixture('calls-x86-64'),
  'fex on arm64': example('fex/arm64/deferred'),
  'fex on x86-64': example('fex/x86-64/deferred'),
  'ftl on arm64': example('ftl/arm64/nested-handlers'),
  'kcc on arm64': example('kcc/arm64/interrupt-level'),
  'zircon on arm64': fixture('zircon-arm64'),
  'zircon on x86-64': fixture('zircon-x86-64'),
  'redox on x86-64': example('redox/x86-64/altstack'),
});
/** A checkpoint at every chance and room for few, so that short runs meet thinning too. */
const CRAMPED = { ...HISTORY_LIMITS, intervalMs: 0, checkpoints: 6 };

const stateOf = (machine) => `${machine.steps} ${machine.events?.length} ${machine.hash().digest()}`;

function debug(scenario, breakpoints, schedule = undefined) {
  const target = new Debugger(new Run(scenario, files, { schedule }), breakpoints, () => {}, CRAMPED);
  const go = (work) => (target.stop = finish(work));
  return { target, go, machine: target.machine };
}

function withoutFilters() {
  const breakpoints = new Breakpoints();
  breakpoints.replaceFilters([]);
  return breakpoints;
}

describe.each([
  ...[...SCENARIOS, ['two threads', fixture('threads')]].map(([name, path]) => ({ name, path, text: undefined })),
  ...CHOICES.map(({ name, text }) => ({ name, path: undefined, text })),
])('$name', ({ path, text }) => {
  const scenario = text ? loadText(text) : loadFile(path, files);
  let schedule;
  beforeAll(async () => void (schedule = text && (await check(text)).failure.schedule));

  test('any step has one state, whatever the way to it and whatever the user did before it', () => {
    const action = fc.record({ step: fc.nat(300), kind: fc.constantFrom('look', 'look', 'signal', 'edit', 'switch') });
    const property = fc.property(fc.array(action, { maxLength: 12 }), (actions) => {
      const history = new History(new Run(scenario, files, { schedule }), CRAMPED);
      const { machine } = history;
      const act = (run, { kind, step }) => {
        const choice =
          kind === 'signal' ? { kind: 'send', signal: 10, thread: 1, toProcess: false } : { kind: 'switch', thread: 2 };
        if (kind === 'edit') run.edit('an edit', ({ current }) => current.registers.set(9, BigInt(step)));
        else if (!run.machine.obstacleTo(choice)) run.choose(choice);
        else return false;
        return true;
      };

      let done = [];
      for (const { step, kind } of actions) {
        finish(history.seek(step));
        const at = history.step;
        if (kind !== 'look' && act(history, { kind, step })) {
          done = [
            ...done.filter((earlier) => earlier.at < at || (earlier.at === at && earlier.kind === 'edit')),
            { kind, step, at },
          ];
        }
      }

      // A plain run that never goes back, with only the actions that no later one undid.
      const plain = new Run(scenario, files, { schedule });
      const direct = {
        machine: plain.machine,
        choose: (choice) => plain.choose(choice),
        edit: (_, change) => change(plain.machine),
      };
      for (const earlier of done) {
        plain.advanceTo(earlier.at);
        act(direct, earlier);
      }
      plain.advanceTo(320);
      finish(history.seek(0));
      finish(history.seek(320));
      expect(stateOf(machine)).toBe(stateOf(plain.machine));
    });
    fc.assert(property, { seed: 3, numRuns: 25 });
  });

  test('going back n steps and forward n gives the same state', () => {
    const { target, go, machine } = debug(scenario, withoutFilters(), schedule);
    const property = fc.property(fc.nat(200), fc.nat(30), (start, wanted) => {
      go(target.goTo(start));
      // A step off a thread's end goes on into the next thread, and so never rests between them.
      fc.pre(!machine.current.exited || !!machine.outcome);
      const [before, count] = [stateOf(machine), Math.min(wanted, machine.steps)];
      const one = () => ({ kind: 'into', thread: machine.current, byInstruction: true });
      for (let taken = 0; taken < count; taken++) go(target.stepBack(one()));
      for (let taken = 0; taken < count; taken++) {
        const request = one();
        const wasLive = !request.thread.exited;
        go(target.step(request));
        if (wasLive && request.thread.exited) taken++;
      }
      expect(stateOf(machine)).toBe(before);
    });
    fc.assert(property, { seed: 4, numRuns: 20 });
  });

  test('Reverse Continue stops exactly where Continue does', () => {
    const { instructions } = scenario.code.assembly;
    const { machine: probe } = new Run(scenario, files);
    const stack = probe.current.registers.address(probe.instructionSet.convention.stackPointer);
    const data = ['total', 'counter', 'fex_guest_handlers', 'first'].flatMap(
      (name) => symbolAddress(probe.current.process.modules, name) ?? [],
    );
    const space = probe.current.process.space.id;
    const target = fc.oneof(
      fc.constantFrom(...instructions.map(({ address }) => ({ kind: 'instruction', address }))),
      fc.constantFrom(...instructions.map(({ span }) => ({ kind: 'line', file: span.file, line: span.start.line }))),
      fc
        .record({
          address: fc.constantFrom(...data, stack - 16, stack - 1024),
          size: fc.constantFrom(1, 8, 1024),
          access: fc.constantFrom('read', 'write', 'readWrite'),
        })
        .map((range) => ({ kind: 'data', name: 'data', space, ...range })),
    );
    const request = fc.record({
      target,
      condition: fc.constantFrom(undefined, undefined, 'count(arrived) > 0', '$sp & 16'),
      hitCondition: fc.constantFrom(undefined, undefined, '2', '%2', '<3'),
    });
    const filters = fc.subarray(['arrived', 'deferred', 'deferred_fault', 'delivered', 'handled', 'returned', 'fault']);

    let stopsSeen = 0;
    const property = fc.property(fc.array(request, { maxLength: 8 }), filters, (requests, names) => {
      const breakpoints = new Breakpoints();
      breakpoints.replace('all', requests);
      breakpoints.replaceFilters(names.map((name) => ({ name })));
      const { target, go, machine } = debug(scenario, breakpoints, schedule);
      const sight = () => ({ state: stateOf(machine), stop: target.stop });

      const forward = [];
      for (go(target.begin(false)); target.stop.reason !== 'ended' && forward.length < 40; go(target.continue()))
        forward.push(sight());
      const backward = [];
      while (machine.steps > 0 && go(target.reverseContinue()).reason !== 'start') backward.unshift(sight());
      expect(backward).toEqual(forward);
      stopsSeen += forward.length;
    });
    fc.assert(property, { seed: 5, numRuns: 15 });
    expect(stopsSeen).toBeGreaterThan(text ? 5 : 10);
  });
});

describe.each(SCENARIOS)('%s', (_, path) => {
  test.each(['over', 'into'])('a reverse step %s retraces each forward one', (kind) => {
    const { target, go, machine } = debug(loadFile(path, files), withoutFilters());
    const sight = () => `${machine.steps} ${[...target.framesOf(machine.current)][0].source?.line}`;
    const forward = [];
    for (go(target.begin(true)); target.stop.reason !== 'ended'; go(target.step({ kind, thread: machine.current })))
      forward.push(sight());
    const backward = forward.map(() => {
      go(target.stepBack({ kind, thread: machine.current }));
      return sight();
    });
    expect(backward.reverse()).toEqual(forward);
    expect(forward.length).toBeGreaterThan(8);
  });
});

test('checkpoints stay few, and their pages within the budget, in a run that dirties much memory', () => {
  const scenario = loadText(`arch arm64
    asm {
    main:
      adrp x1, pages
    1: add x0, x0, #4096
      and x2, x0, #0x3ff000
      str x0, [x1, x2]
      b 1b
    .bss
    .balign 4096
    pages: .zero 0x400000
    }`);
  const limits = { intervalMs: 0, checkpoints: 64, bytes: 32 << 20 };
  const history = new History(new Run(scenario, files), limits);
  for (let turn = 0; turn < 100; turn++) {
    history.advance(4096);
    expect(history.machine.memory.bytesInUse).toBeLessThanOrEqual(limits.bytes);
  }
  const end = stateOf(history.machine);
  expect(history.checkpointCount).toBeGreaterThan(4);
  finish(history.seek(1));
  finish(history.seek(409_600));
  expect(stateOf(history.machine)).toBe(end);
});
