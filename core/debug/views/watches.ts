import { findSymbol } from '../../image/modules';
import { PAGE_SIZE } from '../../memory/address-space';
import { evaluate } from '../../scenario/evaluate';
import { type Expression, Unavailable } from '../../scenario/expression';
import type { Watch } from '../../scenario/scenario';
import { type Address, hex, toAddress } from '../../support/architecture';
import { orElse } from '../evaluation/evaluate';
import type { Viewpoint } from '../evaluation/viewpoint';
import { formatProtection } from './format';
import { pointeeOf, storedAt } from './memory';
import type { Row } from './row';

/** Linux's `siginfo_t`, the same on both architectures. */
const SIGINFO = { size: 128, signo: 0, code: 8, pid: 16, address: 16, value: 24 };
const MOST_QUEUED = 4096;
const MOST_LISTED = 32;

export function watchRows(view: Viewpoint): Row[] {
  const { watches, kernel } = view.machine.scenario;
  const variables = [...(kernel.variables?.keys() ?? [])].filter((name) =>
    watches.every((watch) => watch.name !== name),
  );
  return [
    ...watches.map((watch) => watchRow(view, watch)),
    ...variables.flatMap((name) => kernelVariableRow(view, name) ?? []),
  ];
}

export function kernelVariableRow({ machine, thread }: Viewpoint, name: string): Row | undefined {
  const variable = machine.scenario.kernel.variables?.get(name);
  if (!variable) return undefined;
  const integer = machine.kernel.variable?.(thread, name);
  const value = integer === undefined ? 'unavailable' : (variable.format ?? String)(integer);
  return { name, path: name, type: variable.meaning, integer, value };
}

export function watchRow(view: Viewpoint, watch: Watch): Row {
  const { name } = watch;
  return orElse<Row>(
    () => ({ name, path: name, ...formatted(view, watch) }),
    (reason) => ({ name, path: name, value: 'unavailable', type: reason }),
  );
}

/** The signals that a watch lists, or nothing if it is no list of signals. Throws `Unavailable`. */
export function signalsIn(view: Viewpoint, { expression, format }: Watch): number[] | undefined {
  if (format.kind === 'siginfo') return recordsOf(view, expression, format.count).map((at) => signalOf(view, at));
  if (format.kind !== 'signals' && format.kind !== 'signal') return undefined;
  const value = evaluate(expression, view.threadContext);
  if (format.kind === 'signal') return value === 0n ? [] : [Number(value)];
  return Array.from({ length: 64 }, (_, bit) => bit + 1).filter((signal) => (value >> BigInt(signal - 1)) & 1n);
}

/** Where an expression's value is kept, if it is simply read from memory. Throws `Unavailable`. */
export function storageOf(view: Viewpoint, root: Expression): { address: Address; size: number } | undefined {
  const { watches } = view.machine.scenario;
  const followed = new Set<Watch>();
  for (let node = root; ;) {
    if (node.kind === 'memory') {
      return {
        address: toAddress(evaluate(node.address, followed.size > 0 ? view.threadContext : view)),
        size: node.size,
      };
    }
    if (node.kind !== 'name') return undefined;
    const { name } = node;
    const watch = watches.find((candidate) => candidate.name === name && !followed.has(candidate));
    if (!watch) {
      const symbol = findSymbol(view.thread.process.modules, name)?.symbol;
      if (!symbol?.size || symbol.kind === 'code') return undefined;
      return { address: toAddress(view.threadContext.addressOf(name)), size: symbol.size };
    }
    followed.add(watch);
    node = watch.format.kind === 'siginfo' ? watch.format.count : watch.expression;
  }
}

/** The memory that a watch is about: its value's own, and the page or the records that it shows. */
export function extentsOf(view: Viewpoint, watch: Watch): { address: Address; size: number }[] {
  const { expression, format } = watch;
  const start = (): Address => toAddress(evaluate(expression, view.threadContext));
  const stored = storageOf(view, { ...expression, kind: 'name', name: watch.name });
  const extents = stored ? [stored] : [];
  if (format.kind === 'page') extents.push({ address: start() - (start() % PAGE_SIZE), size: PAGE_SIZE });
  if (format.kind === 'siginfo') {
    extents.push({ address: start(), size: recordsOf(view, expression, format.count).length * SIGINFO.size });
  }
  return extents;
}

function formatted(view: Viewpoint, watch: Watch): Omit<Row, 'name'> {
  const { expression, format, name } = watch;
  const { signalNames } = view.machine.scenario;
  const integer = view.threadContext.value(name);
  const storage = storageOf(view, { ...expression, kind: 'name', name });
  const base = { integer, type: format.kind, ...(storage && storedAt(view, storage.address, storage.size)) };
  const list = (signals: readonly number[] = []): string => {
    const names = signals.slice(0, MOST_LISTED).map((signal) => signalNames.name(signal));
    return `[${names.join(', ')}${signals.length > MOST_LISTED ? ', …' : ''}]`;
  };

  switch (format.kind) {
    case 'decimal':
      return { ...base, value: String(integer) };
    case 'hex':
      return { ...base, value: hex(integer), pointee: pointeeOf(view, integer) };
    case 'signal':
      return { ...base, value: integer === 0n ? 'none' : signalNames.name(Number(integer)) };
    case 'signals':
      return { ...base, value: list(signalsIn(view, watch)) };
    case 'page': {
      const mapping = view.space.mappingAt(toAddress(integer));
      const protection = mapping ? formatProtection(mapping.protection) : 'unmapped';
      return { ...base, value: `${protection} ${hex(integer)}`, pointee: pointeeOf(view, integer) };
    }
    case 'siginfo': {
      const records = recordsOf(view, expression, format.count);
      const children = (): Row[] => records.map((address, index) => recordRow(view, address, index));
      return { ...base, value: list(signalsIn(view, watch)), children: records.length > 0 ? children : undefined };
    }
  }
}

function recordsOf(view: Viewpoint, first: Expression, count: Expression): Address[] {
  const start = toAddress(evaluate(first, view.threadContext));
  const length = Number(evaluate(count, view.threadContext));
  if (length < 0 || length > MOST_QUEUED) throw new Unavailable(`its count is ${length}`);
  return Array.from({ length }, (_, index) => start + index * SIGINFO.size);
}

function signalOf(view: Viewpoint, record: Address): number {
  return Number(view.read(record + SIGINFO.signo, 4));
}

function recordRow(view: Viewpoint, record: Address, index: number): Row {
  const { signalNames, constants } = view.machine.scenario;
  const field = (name: string, offset: number, size: number, show: (value: bigint) => string = String): Row => ({
    name,
    value: orElse(
      () => show(BigInt.asIntN(size * 8, view.read(record + offset, size))),
      () => 'unavailable',
    ),
    ...storedAt(view, record + offset, size),
  });
  const codeName = (code: bigint): string => {
    const name = code <= 0n && [...constants].find(([key, value]) => key.startsWith('SI_') && value === code)?.[0];
    return name ? `${code} (${name})` : String(code);
  };
  const children = (): Row[] => {
    const isSent = orElse(
      () => BigInt.asIntN(32, view.read(record + SIGINFO.code, 4)) <= 0n,
      () => true,
    );
    return [
      field('si_signo', SIGINFO.signo, 4),
      field('si_code', SIGINFO.code, 4, codeName),
      ...(isSent
        ? [field('si_pid', SIGINFO.pid, 4), field('si_value', SIGINFO.value, 8)]
        : [field('si_addr', SIGINFO.address, 8, hex)]),
    ];
  };
  return {
    name: `[${index}]`,
    value: signalNames.name(signalOf(view, record)),
    type: 'siginfo',
    pointee: record,
    children,
  };
}
