import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import type { Row } from '../../core/debug/views/row';
import { MAX_CHILDREN } from '../../core/inspect/values/variable';
import type { Arguments } from '../client/arguments';
import { refusals } from '../client/errors';
import type { Container, Session } from '../session/session';
import { referenceTo } from './memory-references';

type Presented = Pick<
  DebugProtocol.Variable,
  'value' | 'type' | 'variablesReference' | 'indexedVariables' | 'memoryReference'
>;

/** What every response that carries a value says of it. `args` may ask for a format. */
export function present(session: Session, view: Viewpoint, row: Row, args: Arguments): Presented {
  const { children, indexed } = row;
  const address = session.client.supports('MemoryReferences') ? (row.pointee ?? row.address) : undefined;
  return {
    value: formatValue(row, args.object('format')),
    type: session.client.supports('VariableType') ? row.type : undefined,
    variablesReference: children ? session.containers.add({ view, children, indexed }) : 0,
    indexedVariables: indexed && Math.min(indexed, 2 ** 31 - 1),
    memoryReference: address === undefined ? undefined : referenceTo(view, address),
  };
}

/** In hexadecimal, if the `ValueFormat` asks for that and the value is a bare number. */
export function formatValue({ value, integer, size = 8 }: Row, format: Arguments): string {
  if (integer === undefined || !format.flag('hex') || value !== String(integer)) return value;
  return `0x${(integer < 0n ? BigInt.asUintN(8 * size, integer) : integer).toString(16)}`;
}

/** A client takes a short answer for the end of the array, so one that the limit cuts short says so in a last row. */
export function childrenOf({ children, indexed }: Container, start: number, count: number): Row[] {
  if (indexed === undefined) return children?.().slice(start, start + count) ?? [];
  const wanted = Math.min(count, indexed - start);
  const rows = (wanted > 0 && children?.(start, wanted)) || [];
  if (wanted <= MAX_CHILDREN) return rows;
  const rest = indexed - start - rows.length;
  return [...rows, { name: '…', value: `${rest} more. One request lists at most ${MAX_CHILDREN}` }];
}

export function childNamed(container: Container, name: string): Row {
  const index = container.indexed !== undefined && /^\[?(\d{1,15})\]?$/.exec(name)?.[1];
  const row = index
    ? childrenOf(container, Number(index), 1)[0]
    : childrenOf(container, 0, Infinity).find((child) => child.name === name);
  if (!row) throw refusals.noVariable(name);
  return row;
}
