import { LocationIndex } from '../scenario/locate';
import type { RuleFactory } from './monitor';

/** `event … at`. */
export const eventLines: RuleFactory = (host) => {
  if (host.scenario.events.length === 0) return undefined;
  const index = new LocationIndex(host.scenario.events);
  return {
    stops: (modules) => index.addressesIn(modules),
    reached(thread): void {
      for (const { name, signal, span } of index.at(thread.process.modules, thread.registers.pc)) {
        const value = signal && host.evaluate(signal, thread);
        if (typeof value === 'object') {
          // Counting it under no signal could make `count(EVENT, SIG) == 0` hold by mistake.
          return host.giveUp(`The signal of event ${name} (line ${span.start.line}) cannot be read: ${value.message}`);
        }
        host.record(name, thread, value === undefined ? undefined : Number(value));
      }
    },
  };
};
