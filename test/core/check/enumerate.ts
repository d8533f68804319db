import { Machine } from '../../../core/machine/machine';
import { hex } from '../../../core/support/architecture';

/**
 * The definition of a check, with no reduction at all: every choice at every boundary, one step at a time, and no state
 * ever compared with another. Calls `onEnd` for each schedule that is not dropped. The scenario must have no loops.
 */
export function enumerate(scenario, files, onEnd) {
  const machine = new Machine(scenario, files, { compile: false });
  const arrivals = new Map();

  function visit(preemptions, timers, landed, justSwitched) {
    if (machine.outcome) {
      if (machine.outcome.kind === 'dropped') return;
      if (machine.outcome.kind === 'failed') for (const row of landed) row.fails = true;
      return onEnd(machine, preemptions);
    }
    const branches = [];
    const choose = (choice, cost = 0, row = undefined) =>
      branches.push(() => {
        machine.choose(choice);
        const [switched, early] = choice.kind === 'timer' ? [0, cost] : [cost, 0];
        visit(preemptions + switched, timers + early, row ? [...landed, row] : landed, choice.kind === 'switch');
      });

    if (machine.recipients) {
      for (const thread of machine.recipients) choose({ kind: 'route', thread });
    } else {
      for (const line of machine.openLines()) {
        const { pc, blocked } = machine.placeOf(machine.thread(machine.threadOfLine(line)));
        const row = { line: scenario.signals[line].span.start.line, pc: hex(pc), blocked, fails: false };
        const key = `${row.line} ${row.pc} ${blocked}`;
        if (!arrivals.has(key)) arrivals.set(key, row);
        choose({ kind: 'signal', line }, 0, arrivals.get(key));
      }
      const allWait = machine.needsChoice && machine.otherRunnableThreads().length === 0;
      machine.timers().forEach(({ name, sendsSignal }, index) => {
        if (index === 0 && allWait) choose({ kind: 'timer', timer: name });
        else if (sendsSignal && timers < (scenario.limits.timers ?? 1)) choose({ kind: 'timer', timer: name }, 1);
      });
      const isFree = machine.needsChoice || machine.steps === 0;
      const mayPreempt = preemptions < scenario.limits.preemptions;
      for (const { id } of isFree || mayPreempt ? machine.otherRunnableThreads() : []) {
        choose({ kind: 'switch', thread: id }, isFree ? 0 : 1);
      }
      if (machine.needsChoice && mayPreempt && machine.canRun(machine.current) && !justSwitched) {
        choose({ kind: 'switch', thread: machine.current.id }, 1);
      }
      if (!machine.needsChoice) {
        branches.push(() => {
          machine.step(1);
          visit(preemptions, timers, landed, false);
        });
      }
    }

    if (branches.length === 1) return branches[0]();
    const here = machine.snapshot();
    for (const branch of branches) {
      machine.restore(here);
      branch();
    }
    here.release();
  }

  visit(0, 0, [], false);
  return [...arrivals.values()].sort((a, b) => a.line - b.line || a.pc - b.pc || a.blocked - b.blocked);
}
