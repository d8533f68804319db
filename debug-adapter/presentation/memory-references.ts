import { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import { type Address, hex } from '../../core/support/architecture';
import type { Arguments } from '../client/arguments';
import { refusals } from '../client/errors';
import type { Session } from '../session/session';

/*
 * A reference is an address in the first process. In another process, `@` and a thread's id follow it. Clients keep
 * references from stop to stop, so none depends on where the run stands.
 */

const REFERENCE = /^(0x[0-9a-f]{1,16}|\d{1,20})(?:@([1-9]\d{0,8}))?$/i;
/** Far from all that can be mapped, and near enough for exact sums. */
const FARTHEST = 2n ** 52n;

/** Where a reference and its `offset` argument lead. */
export interface Referent {
  readonly offset: number;
  /** As the client counts: below zero or past 2^53, if it asked for that. */
  readonly exact: bigint;
  /** The same, wherever anything can be mapped. */
  readonly address: Address;
  readonly thread: number;
}

export function referenceTo({ machine, thread }: Viewpoint, address: Address): string {
  return thread.process === machine.threads[0].process ? hex(address) : `${hex(address)}@${thread.id}`;
}

export function parseReference(args: Arguments, name: string): Referent {
  const text = args.text(name);
  const [, digits, thread = '1'] = REFERENCE.exec(text) ?? [];
  if (!digits) throw refusals.badReference(text);
  const offset = args.optionalInteger('offset', Number.MIN_SAFE_INTEGER) ?? 0;
  const exact = BigInt(digits) + BigInt(offset);
  const address = Number(exact > FARTHEST ? FARTHEST : exact < -FARTHEST ? -FARTHEST : exact);
  return { offset, exact, address, thread: Number(thread) };
}

export function resolveReference(session: Session, args: Arguments): Referent & { view: Viewpoint } {
  const { machine } = session.stopped;
  const referent = parseReference(args, 'memoryReference');
  if (referent.thread > machine.threads.length) throw refusals.noThread(referent.thread);
  return { ...referent, view: new Viewpoint(machine, machine.threads[referent.thread - 1]) };
}
