import { Viewpoint } from '../core/debug/viewpoint';
import { type Address, hex } from '../core/support/architecture';
import type { Arguments } from './arguments';
import { refusals } from './errors';
import type { Session } from './session';

/* A reference is an address in the process of the last stop. In another process, `@` and a thread's id follow it. */

const REFERENCE = /^(0x[0-9a-f]{1,16}|\d{1,20})(?:@([1-9]\d{0,8}))?$/i;
/** Far above all that can be mapped, and low enough for exact sums. */
const FARTHEST = 2 ** 52;

export function referenceTo(session: Session, { machine, thread }: Viewpoint, address: Address): string {
  const usual = machine.threads[session.stopped.stop.thread - 1].process;
  return thread.process === usual ? hex(address) : `${hex(address)}@${thread.id}`;
}

/** Adds the `offset` argument. */
export function parseReference(args: Arguments, name: string): { address: Address; thread?: number } {
  const text = args.text(name);
  const [, digits, thread] = REFERENCE.exec(text) ?? [];
  if (!digits) throw refusals.badReference(text);
  const address = Math.min(Number(digits), FARTHEST) + (args.optionalInteger('offset', -(2 ** 48), 2 ** 48) ?? 0);
  return { address, thread: thread ? Number(thread) : undefined };
}

export function resolveReference(session: Session, args: Arguments): { view: Viewpoint; address: Address } {
  const { machine, stop } = session.stopped;
  const { address, thread = stop.thread } = parseReference(args, 'memoryReference');
  if (thread > machine.threads.length) throw refusals.noThread(thread);
  return { view: new Viewpoint(machine, machine.threads[thread - 1]), address };
}
