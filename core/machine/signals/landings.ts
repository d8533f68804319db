import type { Kernel } from '../../kernels/kernel';
import type { Thread } from '../../kernels/kernel-host';
import type { SignalChoice } from '../choice';
import type { ThreadRecord } from '../state/tasks';
import type { World } from '../state/world';
import type { SignalLines } from './signal-lines';

/**
 * The ways in which the open lines can be sent now. A plain `anywhere` that names no thread stands for a signal from
 * outside, which does not get lost in a thread that blocks it: it goes to the others, or waits for the process.
 */
export function landingsOf(world: World, kernel: Kernel, lines: SignalLines): SignalChoice[] {
  const landings: SignalChoice[] = [];
  const hasSibling = (thread: ThreadRecord): boolean =>
    world.tasks.live.some((other) => other !== thread && other.process === thread.process);
  world.scenario.signals.forEach(({ signal, thread: named, toProcess, when }, line) => {
    const avoidsMasks = when.kind === 'anywhere' && named === undefined;
    // A signal that came meanwhile would be taken just afterwards, where one can land too.
    const isSkipped = (thread: ThreadRecord): boolean =>
      avoidsMasks && !accepts(kernel, thread, signal) && (kernel.isBrieflyBlocking?.(thread) ?? false);
    const threads = lines
      .windowsOf(line)
      .map(({ thread }) => world.thread(thread))
      .filter((thread) => !isSkipped(thread));
    const isPassedOver = (thread: ThreadRecord): boolean =>
      toProcess ||
      (avoidsMasks &&
        (hasSibling(thread) || world.scenario.code.kind === 'program') &&
        !accepts(kernel, thread, signal));
    const takers = threads.filter((thread) => !isPassedOver(thread));
    for (const thread of threads) {
      const { process } = thread;
      if (takers.includes(thread)) {
        if (!thread.split) landings.push({ kind: 'signal', line, thread: thread.id, toProcess: false });
      } else if (!takers.some((other) => other.process === process)) {
        const siblings = threads.filter((other) => other.process === process);
        const witness = siblings.includes(world.current) ? world.current : siblings[0];
        if (thread === witness) landings.push({ kind: 'signal', line, thread: thread.id, toProcess: true });
      }
    }
  });
  return landings;
}

function accepts(kernel: Kernel, thread: Thread, signal: number): boolean {
  return kernel.accepts?.(thread, signal) ?? true;
}
