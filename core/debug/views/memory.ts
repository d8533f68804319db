import { describeAddress, symbolAt } from '../../image/modules';
import { type Address, hex, toAddress } from '../../support/architecture';
import { InputError } from '../../support/diagnostic';
import { evaluateTyped, orElse } from '../evaluation/evaluate';
import type { Viewpoint } from '../evaluation/viewpoint';
import { bytesOf, formatInteger, formatProtection, hexBytes } from './format';
import type { Row } from './row';

const DUMP_WIDTH = 16;

/** Makes a row a value that lives in memory, so that it can be set and have a data breakpoint. */
export function storedAt(view: Viewpoint, address: Address, size: number): Pick<Row, 'address' | 'size' | 'set'> {
  const set = (text: string): void => {
    const value = fitting(evaluateTyped(text, view), size * 8);
    if (!view.space.poke(address, bytesOf(value, size))) throw new InputError(`Nothing is mapped at ${hex(address)}.`);
  };
  return { address, size, set };
}

/** The value as an unsigned number of this width. Refuses one that would lose bits. */
export function fitting(value: bigint, bits: number): bigint {
  const unsigned = BigInt.asUintN(bits, value);
  if (unsigned === value || (bits > 1 && BigInt.asIntN(bits, value) === value)) return unsigned;
  throw new InputError(`${value} does not fit in ${bits === 1 ? 'one bit' : `${bits} bits`}.`);
}

/** The value as an address, if something is mapped there. */
export function pointeeOf(view: Viewpoint, value: bigint): Address | undefined {
  const address = toAddress(value);
  return orElse(
    () => view.space.mappingAt(address) && address,
    () => undefined,
  );
}

/** Such as `0x401008 <main+8>`. */
export function labelled(view: Viewpoint, address: Address): string {
  const { modules } = view.thread.process;
  return symbolAt(modules, address) ? `${hex(address)} <${describeAddress(modules, address)}>` : hex(address);
}

/** What lies at an address whose type nobody has said: read as `size` bytes, and on opening as every other width. */
export function memoryRow(view: Viewpoint, name: string, address: Address, size: number): Row {
  const mapping = view.space.mappingAt(address);
  if (!mapping) return { name, value: `${hex(address)} is not mapped` };
  const read = (width: number): string =>
    orElse(
      () => formatInteger(view.read(address, width)),
      (reason) => reason,
    );
  const protection = formatProtection(mapping.protection);
  return {
    name,
    value: `${read(size)} at ${labelled(view, address)} (${protection})`,
    type: `u${size * 8}`,
    pointee: address,
    ...storedAt(view, address, size),
    children: () => [
      ...[1, 2, 4, 8].map((width) => {
        const type = `u${width * 8}`;
        return { name: type, value: read(width), path: `${type}[${hex(address)}]`, ...storedAt(view, address, width) };
      }),
      { name: 'bytes', value: hexBytes(view.space.peek(address, DUMP_WIDTH)) },
      { name: 'mapping', value: `${hex(mapping.start)}-${hex(mapping.end)} ${protection} ${mapping.name}`.trim() },
    ],
  };
}

export function dumpMemory(view: Viewpoint, address: Address, length: number): string {
  const bytes = view.space.peek(address, length);
  const lines: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += DUMP_WIDTH) {
    const row = bytes.subarray(offset, offset + DUMP_WIDTH);
    const text = Array.from(row, (byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.')).join('');
    lines.push(`${hex(address + offset)}  ${hexBytes(row).padEnd(DUMP_WIDTH * 3)} ${text}`);
  }
  if (bytes.length < length) lines.push(`Nothing is mapped at ${hex(address + bytes.length)}.`);
  return lines.join('\n');
}
