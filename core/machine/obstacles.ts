import type { Thread } from '../kernels/kernel-host';
import type { Choice, SignalChoice } from './choice';
import type { Machine } from './machine';

export function obstacleTo(machine: Machine, choice: Choice): string | undefined {
  const { recipients } = machine;
  if (machine.outcome) return 'the run has ended';
  if (choice.kind === 'route') {
    return recipients?.includes(choice.thread) ? undefined : 'no signal of the process can go to that thread here';
  }
  if (recipients) return 'a thread must first be picked for the signal of the process';
  if (choice.kind === 'stay')
    return machine.needsChoice && machine.canRun(machine.current) ? undefined : 'the thread has not yielded there';
  if (choice.kind === 'timer') {
    return machine.timers().some(({ name }) => name === choice.timer) ? undefined : 'that timer is not armed';
  }
  const thread = machine.threads[choice.thread - 1] as Thread | undefined;
  if (!thread) return 'there is no such thread';
  if (choice.kind === 'signal') return mayLand(machine, choice, thread) ? undefined : 'its window is not open';
  if (thread.exited) return `${thread.name} has ended`;
  if (choice.kind === 'wake') return machine.mayWake(thread) ? undefined : `${thread.name} is in no futex wait`;
  if (choice.kind === 'send') return undefined;
  if (!machine.canRun(thread)) return `${thread.name} is blocked`;
  if (choice.kind === 'split' && choice.parts >= machine.partsAhead().length)
    return 'that instruction cannot be split there';
  return undefined;
}

/** A `v1` schedule may also send a plain `anywhere` signal to a thread that only blocks it. */
function mayLand(machine: Machine, { line }: SignalChoice, thread: Thread): boolean {
  if (machine.threadsInWindow(line).includes(thread.id)) return true;
  const { when, signal } = machine.scenario.signals[line];
  return when.kind === 'anywhere' && !machine.sentLines().includes(line) && machine.kernel.isBlocked(thread, signal);
}
