import type { NamedRegister } from '../../cpu/instruction-set';
import { InputError } from '../../support/diagnostic';
import { evaluateTyped, orElse } from '../evaluation/evaluate';
import type { Viewpoint } from '../evaluation/viewpoint';
import { fitting, pointeeOf } from './memory';
import type { Row } from './row';

const VECTOR_BITS = 128;

export function registerRows(view: Viewpoint): Row[] {
  const rowsOf = (group: NamedRegister['group']): Row[] =>
    view.machine.instructionSet.registers
      .filter((register) => register.group === group)
      .map((register) => registerRow(view, register));
  const folder = (group: NamedRegister['group'], value: string): Row[] =>
    rowsOf(group).length > 0 ? [{ name: group, value, children: () => rowsOf(group) }] : [];

  const flags = rowsOf('flag');
  const raised = flags.filter(({ integer }) => integer).map(({ name }) => name.toUpperCase());
  const summary = flags.some(({ integer }) => integer === undefined) ? 'not saved' : `[${raised.join(' ')}]`;
  return [
    ...rowsOf('general'),
    { name: 'flags', value: summary, children: () => rowsOf('flag') },
    ...rowsOf('system'),
    ...folder('vector', ''),
    ...folder('float', ''),
  ];
}

export function registerRow(view: Viewpoint, register: NamedRegister): Row {
  const { name, bits } = register;
  const path = `$${name}`;
  const integer = orElse<bigint | undefined>(
    () => view.readRegister(register),
    () => undefined,
  );
  if (integer === undefined) return { name, path, value: 'not saved' };

  const set = (text: string): void => {
    // Expressions are 64 bits wide, so a longer value can only be written out.
    const value = /^0x[0-9a-f]{17,32}$/i.test(text.trim()) ? BigInt(text.trim()) : evaluateTyped(text, view);
    if (view.thread.exited) throw new InputError(`${view.thread.name} has ended.`);
    register.write(view.thread.registers, fitting(value, bits));
  };
  return {
    name,
    path,
    integer,
    value: bits === 1 ? String(integer) : `0x${integer.toString(16)}`,
    type: `u${bits}`,
    pointee: bits === 64 ? pointeeOf(view, integer) : undefined,
    set: view.isInnermost ? set : undefined,
    children: bits === VECTOR_BITS ? () => laneRows(integer) : undefined,
  };
}

function laneRows(vector: bigint): Row[] {
  const { buffer } = BigUint64Array.of(vector, vector >> 64n);
  const inHex = (lanes: Iterable<number | bigint>): string[] => Array.from(lanes, (lane) => `0x${lane.toString(16)}`);
  const views = {
    u8: inHex(new Uint8Array(buffer)),
    u16: inHex(new Uint16Array(buffer)),
    u32: inHex(new Uint32Array(buffer)),
    u64: inHex(new BigUint64Array(buffer)),
    f32: [...new Float32Array(buffer)],
    f64: [...new Float64Array(buffer)],
  };
  return Object.entries(views).map(([name, lanes]) => ({ name, value: `[${lanes.join(', ')}]` }));
}
