import { fromLittleEndian } from '../../image/byte-reader';
import type { Type } from '../../image/dwarf/types';
import type { StackFrame } from '../../inspect/frame';
import { Storage } from '../../inspect/values/storage';
import { valueText } from '../../inspect/values/value-text';
import { hex } from '../../support/architecture';
import type { DataTarget } from '../breakpoints/targets';
import { formatBytes } from '../views/format';
import type { SeenAccess } from './access-watcher';

/** How a data breakpoint's bytes are read as a C value. */
export interface WatchedValue {
  readonly type: Type;
  /** For a bit-field: its width, and where it starts in the first byte. */
  readonly bits?: number;
  readonly shift: number;
}

/** A write to a bit-field's neighbour stores the bit-field's own bits again, so only a change tells of a write to it. */
export function isAboutTarget({ value }: DataTarget, { write, before }: SeenAccess, after?: Uint8Array): boolean {
  if (!write || !after || value?.bits === undefined) return true;
  return BigInt.asUintN(value.bits, (fromLittleEndian(before) ^ fromLittleEndian(after)) >> BigInt(value.shift)) !== 0n;
}

export function describeAccess(
  target: DataTarget,
  { write, before }: SeenAccess,
  after: Uint8Array | undefined,
  frame: StackFrame,
): string {
  const { name, address, value } = target;
  const show = (bytes: Uint8Array): string => {
    if (!value) return formatBytes(bytes);
    const storage = new Storage(frame, [
      { place: { kind: 'value', value: fromLittleEndian(bytes) }, bits: bytes.length * 8, bitOffset: 0 },
      { place: { kind: 'missing', reason: 'not sampled' }, bits: Infinity, bitOffset: 0 },
    ]);
    return valueText({ ...value, storage: storage.advance(value.shift) });
  };
  const where = name === hex(address) ? name : `${name} (${hex(address)})`;
  if (!write) return `${where} was read: it is ${show(before)}.`;
  return `${where} was written: it was ${show(before)} and is ${after ? show(after) : 'gone'}.`;
}
