import type { Trap } from '../../../core/cpu/processor';
import { MemoryFault } from '../../../core/memory/address-space';

/* The micro-ops in plain bigint arithmetic, written from their description and sharing nothing with the engine. */

const u = (value, bits = 64) => BigInt.asUintN(bits, value);
const s = (value, bits = 64) => BigInt.asIntN(bits, value);
const digits = (value) => value.toString(2).padStart(64, '0');
const countOnes = (value) => digits(value).replaceAll('0', '').length;

const double = (bits) => new Float64Array(BigUint64Array.of(bits).buffer)[0];
const single = (bits) => new Float32Array(BigUint64Array.of(bits).buffer)[0];
const ofDouble = (value) => (Number.isNaN(value) ? -1n : new BigUint64Array(Float64Array.of(value).buffer)[0]);
const ofSingle = (value) => (Number.isNaN(value) ? -1n : new BigUint64Array(Float32Array.of(value, 0).buffer)[0]);

export const BINARY = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  mulHighUnsigned: (a, b) => (a * b) >> 64n,
  mulHighSigned: (a, b) => (s(a) * s(b)) >> 64n,
  divUnsigned: (a, b) => (b ? a / b : 0n),
  divSigned: (a, b) => (b ? s(a) / s(b) : 0n),
  remUnsigned: (a, b) => (b ? a % b : a),
  remSigned: (a, b) => (b ? s(a) % s(b) : a),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shiftLeft: (a, b) => a << (b % 64n),
  shiftRight: (a, b) => a >> (b % 64n),
  shiftRightSigned: (a, b) => s(a) >> (b % 64n),
  rotateRight: (a, b) => ((a << 64n) | a) >> (b % 64n),
  equal: (a, b) => a === b,
  notEqual: (a, b) => a !== b,
  lessUnsigned: (a, b) => a < b,
  lessSigned: (a, b) => s(a) < s(b),
  addDoubles: (a, b) => ofDouble(double(a) + double(b)),
  subtractDoubles: (a, b) => ofDouble(double(a) - double(b)),
  multiplyDoubles: (a, b) => ofDouble(double(a) * double(b)),
  divideDoubles: (a, b) => ofDouble(double(a) / double(b)),
};

export const UNARY = {
  leadingZeros: (a) => `${digits(a)}1`.indexOf('1'),
  trailingZeros: (a) => 64 - `1${digits(a)}`.lastIndexOf('1'),
  countOnes,
  swapBytes: (a) => `0b${digits(a).match(/.{8}/g).reverse().join('')}`,
  rootOfDouble: (a) => ofDouble(Math.sqrt(double(a))),
  singleToDouble: (a) => ofDouble(single(a)),
  doubleToSingle: (a) => ofSingle(double(a)),
  integerToDouble: (a) => ofDouble(Number(s(a))),
  doubleToInteger: (a) => (double(a) >= 2 ** 63 ? 2n ** 63n - 1n : Math.trunc(Math.max(double(a) || 0, -(2 ** 63)))),
};

export const LANES = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  equal: (a, b) => (a === b ? -1n : 0n),
  greaterSigned: (a, b, bits) => (s(a, bits) > s(b, bits) ? -1n : 0n),
  greaterUnsigned: (a, b) => (a > b ? -1n : 0n),
  minSigned: (a, b, bits) => (s(a, bits) < s(b, bits) ? a : b),
  minUnsigned: (a, b) => (a < b ? a : b),
  maxSigned: (a, b, bits) => (s(a, bits) > s(b, bits) ? a : b),
  maxUnsigned: (a, b) => (a > b ? a : b),
};

function lanes({ kind, bits }, a, b) {
  let result = 0n;
  for (let at = 0n; at < 64n; at += BigInt(bits)) {
    result |= u(LANES[kind](u(a >> at, bits), u(b >> at, bits), bits), bits) << at;
  }
  return result;
}

function flags({ kind, layout, bits }, a, b, carryIn) {
  const inverts = layout === 'nzcv' && kind === 'sub';
  const extra = carryIn === undefined ? 0n : inverts ? 1n - carryIn : carryIn;
  const exact = (x, y) => (kind === 'add' ? x + y + extra : kind === 'sub' ? x - y - extra : x);
  const overflows = (read, width) => {
    const value = exact(read(a, width), read(b, width));
    return Number(read(value, width) !== value);
  };
  const result = u(exact(a, b), bits);
  const [negative, zero] = [Number(s(result, bits) < 0n), Number(result === 0n)];
  const [carry, overflow] = [overflows(u, bits) ^ Number(inverts), overflows(s, bits)];
  if (layout === 'nzcv') return (negative * 8 + zero * 4 + carry * 2 + overflow) * 2 ** 28;
  const parity = 1 - (countOnes(result & 0xffn) % 2);
  return carry + parity * 4 + overflows(u, 4) * 16 + zero * 64 + negative * 128 + overflow * 2048;
}

function condition({ layout, code }, word) {
  const bits = (...positions) => positions.map((position) => ((word >> BigInt(position)) & 1n) === 1n);
  const [n, z, c, v, p] = layout === 'nzcv' ? bits(31, 30, 29, 28) : bits(7, 6, 0, 11, 2);
  if (layout === 'nzcv' && code >= 14) return true;
  const even =
    layout === 'nzcv' ? [z, c, n, v, c && !z, n === v, n === v && !z] : [v, c, z, c || z, n, p, n !== v, n !== v || z];
  return even[code >> 1] !== (code % 2 === 1);
}

function pureValue(op, values, registers) {
  const [a, b] = [values[op.a], values[op.b]];
  switch (op.op) {
    case 'constant':
      return op.value;
    case 'get':
      return registers.get(op.slot);
    case 'binary':
      return BINARY[op.kind](a, b);
    case 'unary':
      return UNARY[op.kind](a);
    case 'extend':
      return (op.signed ? s : u)(a, op.bits);
    case 'select':
      return values[op.condition] ? a : b;
    case 'lanes':
      return lanes(op, a, b);
    case 'flags':
      return flags(op, a, b, values[op.carry]);
    case 'condition':
      return condition(op, values[op.flags]);
    default:
      return values[op.call][op.index];
  }
}

class Refusal {}

/** A `Processor` that lifts each instruction afresh and keeps no cache. `refuses` plays the access observer. */
export function referenceProcessor(instructionSet, refuses = (_address, _size, _write) => false) {
  const allows = (space, address, access) => {
    const protection = space.mappingAt(Number(address))?.protection ?? 0;
    return (protection & { read: 7, write: 2, execute: 4 }[access]) !== 0;
  };
  const check = (space, address, size, access) => {
    for (let byte = address; byte < address + BigInt(size); byte++) {
      if (!allows(space, byte, access)) throw new MemoryFault(byte, access, !!space.mappingAt(Number(byte)));
    }
  };

  function fetch(space, pc) {
    check(space, pc, 1, 'execute');
    let length = 1;
    while (length < instructionSet.maxInstructionLength && allows(space, pc + BigInt(length), 'execute')) length++;
    const instruction = instructionSet.lift(space.peek(Number(pc), length), Number(pc));
    if (instruction === 'truncated') check(space, pc + BigInt(length), 1, 'execute');
    return instruction;
  }

  function step(registers, space): { trap?: Trap; completed: boolean } {
    const { address, length, ops, stores, writes, flow } = fetch(space, registers.get(0));
    const values = [];
    const finish = (made, pc) => {
      for (const { slot, value } of made) registers.set(slot, values[value]);
      registers.set(0, BigInt(pc));
      return { completed: true };
    };
    for (const [index, op] of ops.entries()) {
      if (op.op === 'call') values[index] = op.helper.run(op.inputs.map((input) => values[input]));
      else if (op.op === 'load') {
        check(space, values[op.address], op.size, op.forUpdate ? 'write' : 'read');
        if (refuses(Number(values[op.address]), op.size, false)) throw new Refusal();
        values[index] = space.readUint(Number(values[op.address]), op.size);
      } else if (op.op === 'raiseIf') {
        if (values[op.condition])
          return { trap: { kind: op.exception, address: values[op.address] }, completed: false };
      } else if (op.op === 'finishIf') {
        if (values[op.condition]) return finish(op.writes, address + length);
      } else values[index] = u(BigInt(pureValue(op, values, registers)));
    }
    for (const store of stores) check(space, values[store.address], store.size, 'write');
    if (stores.some((store) => refuses(Number(values[store.address]), store.size, true))) throw new Refusal();
    for (const store of stores) space.writeUint(Number(values[store.address]), store.size, values[store.value]);
    if (flow.kind === 'trap') return { ...finish(writes, address + length), trap: { kind: flow.exception } };
    if (flow.kind === 'branch') return finish(writes, values[flow.condition] ? flow.target : address + length);
    return finish(writes, flow.kind === 'next' ? address + length : values[flow.target]);
  }

  return {
    run(registers, space, budget, stops) {
      let executed = 0;
      try {
        while (executed < budget) {
          const { trap, completed } = step(registers, space);
          if (completed) executed++;
          if (trap) return { reason: 'trap', executed, trap };
          if (stops.has(registers.pc)) return { reason: 'stop', executed };
        }
      } catch (thrown) {
        if (thrown instanceof Refusal) return { reason: 'access', executed };
        if (!(thrown instanceof MemoryFault)) throw thrown;
        return { reason: 'trap', executed, trap: { kind: 'page-fault', ...thrown } };
      }
      return { reason: 'budget', executed };
    },
  };
}
