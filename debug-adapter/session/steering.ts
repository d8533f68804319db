import type { Machine } from '../../core/machine/machine';
import { refusals } from '../client/errors';
import type { Session } from './session';

/** By name or by number. */
export function signalNamed({ scenario: { signalNames } }: Machine, name: string): number {
  const signal =
    signalNames.parse(name.trim()) ?? signalNames.all.find(({ number }) => String(number) === name.trim())?.number;
  if (signal === undefined) throw refusals.noSignal(name);
  return signal;
}

export function sendSignal(
  session: Session,
  name: string,
  to: { thread: number; toProcess: boolean; value?: bigint },
): void {
  const target = session.stopped;
  session.moveUnasked(target.choose({ kind: 'send', signal: signalNamed(target.machine, name), ...to }));
}
