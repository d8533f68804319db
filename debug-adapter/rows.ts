import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Row } from '../core/debug/row';
import type { Viewpoint } from '../core/debug/viewpoint';
import { hex } from '../core/support/architecture';
import type { Arguments } from './arguments';
import { refusals } from './errors';
import { referenceTo } from './memory-references';
import type { Container, Session } from './session';

/** For a client that does not fetch arrays in pages. */
export const MAX_ELEMENTS_AT_ONCE = 10_000;

type Presented = Pick<
  DebugProtocol.Variable,
  'value' | 'type' | 'variablesReference' | 'indexedVariables' | 'memoryReference'
>;

/** What every response that carries a value says of it. `args` may ask for a format. */
export function present(session: Session, view: Viewpoint, row: Row, args: Arguments): Presented {
  const { children, indexed, integer, value } = row;
  const address = row.pointee ?? row.address;
  return {
    value: args.object('format').flag('hex') && value === String(integer) ? hex(integer ?? 0) : value,
    type: session.client.supports('VariableType') ? row.type : undefined,
    variablesReference: children ? session.containers.add({ view, children, indexed }) : 0,
    indexedVariables: indexed && Math.min(indexed, 2 ** 31 - 1),
    memoryReference: address === undefined ? undefined : referenceTo(session, view, address),
  };
}

export function childrenOf({ children, indexed }: Container, start: number, count: number): Row[] {
  if (indexed === undefined) return children?.().slice(start, start + count) ?? [];
  const length = Math.min(count, indexed - start, MAX_ELEMENTS_AT_ONCE);
  return (length > 0 && children?.(start, length)) || [];
}

export function childNamed(container: Container, name: string): Row {
  const index = container.indexed !== undefined && /^\[?(\d{1,15})\]?$/.exec(name)?.[1];
  const row = index
    ? childrenOf(container, Number(index), 1)[0]
    : childrenOf(container, 0, Infinity).find((child) => child.name === name);
  if (!row) throw refusals.noVariable(name);
  return row;
}
