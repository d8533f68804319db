import { describeAddress } from '../image/modules';
import type { RuleFactory } from './monitor';

export const deadlock: RuleFactory = (host) => ({
  stuck(): void {
    const { current, kernel } = host;
    const waiting = host.threads.filter(({ exited }) => !exited);
    const waits = waiting.map((thread) => {
      const place = describeAddress(thread.process.modules, host.siteOf(thread));
      return `${thread.name} waits in ${kernel.view.waitingIn(thread)} at ${place}`;
    });
    const message = `No thread can run and nothing can wake one: ${waits.join('; ')}`;
    host.failWaiting({ kind: 'deadlock', message, thread: current.exited ? (waiting[0]?.id ?? 1) : current.id });
  },
});
