import { afterEach, describe, expect, test, vi } from 'vitest';
import { createEngine } from '../../../core/cpu/engine';
import { arm64 } from '../../../core/cpu/arm64';
import { NZCV_SLOT, xSlot } from '../../../core/cpu/arm64/slots';
import { x86_64 } from '../../../core/cpu/x86-64';
import { FLAGS, RAX, RCX, RDX } from '../../../core/cpu/x86-64/slots';
import { PAGE_SIZE } from '../../../core/memory/address-space';
import { rethrow } from './state';

const CODE = 0x40_0000;
const DATA = 0x50_0000;
const NO_STOPS = new Set<number>();
const HOT = { hotVisits: 4, onCompileError: rethrow };

// The encodings are GNU as's.
const addToX0 = (amount) => 0x91000000 | (amount << 10);
const COUNT_DOWN_X1 = 0xf1000421; // subs x1, x1, #1
const loopBack = (instructions) => 0x54000001 | ((-instructions & 0x7ffff) << 5); // b.ne
const SYSTEM_CALL = 0xd4000001;
const LOAD_X0_FROM_X2 = 0xf9400040;
const STORE_PAIR_AT_X2 = 0xa9000440; // stp x0, x1, [x2]
const STORE_W3_AT_X2 = 0xb9000043;
const ADD_0X400_TO_W3 = 0x11100063;
const ADD_8_TO_X2 = 0x91002042;
const JUMP_TO_NEXT = 0x14000001;
const JUMP_TO_X2 = 0xd61f0040;
const LOOP = [addToX0(1), addToX0(2), COUNT_DOWN_X1, loopBack(3), SYSTEM_CALL];

const bytesOf = (words) => new Uint8Array(Uint32Array.from(words).buffer);

function setUp(words, options, instructionSet = arm64) {
  const lift = vi.fn(instructionSet.lift);
  const { memory, processor } = createEngine({ ...instructionSet, lift }, options);
  const space = memory.createSpace();
  space.map(CODE, 2 * PAGE_SIZE, 7);
  space.map(DATA, 2 * PAGE_SIZE, 3);
  space.poke(CODE, bytesOf(words));
  const registers = instructionSet.createRegisters();
  const run = (values, { stops = NO_STOPS, inSpace = space, from = CODE } = {}) => {
    values.forEach((value, index) => registers.set(xSlot(index), BigInt(value)));
    registers.pc = from;
    return processor.run(registers, inSpace, 1e6, stops);
  };
  return { memory, space, registers, lift, run, x0: () => Number(registers.get(xSlot(0))) };
}

afterEach(() => vi.restoreAllMocks());

describe.each([false, 'always'])('with compile: %s', (compile) => {
  test.each([
    [2n ** 48n, 2n ** 48n],
    [-4n, 2n ** 64n - 4n],
    [0x1280_0000_0000_0001n, 0x1280_0000_0000_0001n],
    [0x1234_0000_0000_0001n, 0x0034_0000_0000_0001n],
    [BigInt(DATA + 2 * PAGE_SIZE - 3), BigInt(DATA + 2 * PAGE_SIZE)],
    [0n, 0n],
    [4096n, 4096n],
  ])('a load from %s faults at %s', (pointer, address) => {
    const { run } = setUp([LOAD_X0_FROM_X2], { compile });
    const trap = { kind: 'page-fault', address, access: 'read', mapped: false };
    expect(run([0, 0, pointer])).toEqual({ reason: 'trap', executed: 0, trap });
  });

  test('a tagged pointer reaches its data', () => {
    const { run, space, x0 } = setUp([LOAD_X0_FROM_X2, SYSTEM_CALL], { compile });
    space.writeUint(DATA, 8, 77n);
    run([0, 0, (0xabn << 56n) | BigInt(DATA)]);
    expect(x0()).toBe(77);
  });

  test('a jump to a wild address faults there, with every bit', () => {
    const { run, registers } = setUp([JUMP_TO_X2], { compile });
    const address = 0xffff_8000_0000_0004n;
    expect(run([0, 0, address]).trap).toEqual({ kind: 'page-fault', address, access: 'execute', mapped: false });
    expect(registers.get(0)).toBe(address);
  });

  test('neither of two stores happens if the observer refuses the second, or it faults', () => {
    const { run, memory, space } = setUp([STORE_PAIR_AT_X2, SYSTEM_CALL], { compile });
    const first = DATA + PAGE_SIZE - 8;
    run([1, 1, first]);
    memory.observe({ watchesPage: (_space, page) => page > first, halts: () => true, access: () => false });
    expect(run([5, 6, first])).toEqual({ reason: 'access', executed: 0 });
    memory.observe(undefined);
    space.protect(first + 8, PAGE_SIZE, 1);
    expect(run([5, 6, first]).trap).toMatchObject({ address: BigInt(first + 8), access: 'write', mapped: true });
    expect(space.readUint(first, 8)).toBe(1n);
  });

  test('a load does not let a later store to the same bytes skip its checks', () => {
    const { run, memory, space } = setUp([LOAD_X0_FROM_X2, STORE_W3_AT_X2, SYSTEM_CALL], { compile });
    run([0, 0, DATA, 1]);
    const snapshot = memory.snapshot();
    run([0, 0, DATA, 2]);
    memory.restore(snapshot);
    expect(space.readUint(DATA, 8)).toBe(1n);
  });

  test("a fault at the top of a loop has the last round's flags", () => {
    const { run, registers } = setUp([LOAD_X0_FROM_X2, ADD_8_TO_X2, COUNT_DOWN_X1, loopBack(3)], { compile });
    // The last subtraction, and no other, overflows: C and V.
    expect(run([0, 2n ** 63n + 9n, DATA + 2 * PAGE_SIZE - 80]).executed).toBe(40);
    expect(registers.get(NZCV_SLOT)).toBe(0x3000_0000n);
  });

  test('a fault has exact flags when they were made from earlier flags twice over', () => {
    const { run, space, registers } = setUp([], { compile }, x86_64);
    space.poke(CODE, Uint8Array.of(0xf5, 0x8b, 0x01, 0xf5, 0x03, 0x02)); // cmc; mov (%rcx), %eax; cmc; add (%rdx), %eax
    registers.set(RCX, BigInt(DATA));
    registers.set(RDX, 0n);
    for (const carry of [0n, 1n, 0n]) {
      registers.set(FLAGS, carry);
      expect(run([]).executed).toBe(3);
      expect(registers.get(FLAGS)).toBe(carry);
    }
  });

  test('a fault has exact flags when one of them is kept from flags that were already left in memory', () => {
    const { run, space, registers } = setUp([], { compile }, x86_64);
    // cmc; mov (%rcx), %eax; inc %eax; add (%rdx), %eax
    space.poke(CODE, Uint8Array.of(0xf5, 0x8b, 0x01, 0xff, 0xc0, 0x03, 0x02));
    registers.set(RCX, BigInt(DATA));
    registers.set(RDX, 0n);
    for (const carry of [0n, 1n, 0n]) {
      registers.set(FLAGS, carry);
      expect(run([]).executed).toBe(3);
      expect(registers.get(FLAGS)).toBe(carry ^ 1n);
    }
  });

  test('an instruction that spans two pages follows changes to the second', () => {
    const { run, space, registers } = setUp([], { compile }, x86_64);
    const from = CODE + PAGE_SIZE - 2;
    space.poke(from, Uint8Array.of(0xb8, 1, 0, 0, 0, 0x0f, 0x05)); // mov $1, %eax; syscall
    for (let byte = 0; byte < 12; byte++) {
      space.poke(from + 2, Uint8Array.of(byte % 7));
      run([], { from });
      expect([registers.get(RAX), registers.get(RCX)]).toEqual([BigInt((byte % 7) * 256 + 1), BigInt(from + 7)]);
    }
    space.protect(CODE + PAGE_SIZE, PAGE_SIZE, 3);
    expect(run([], { from }).trap).toMatchObject({ address: BigInt(CODE + PAGE_SIZE), access: 'execute' });
  });
});

test('a loop that rewrites its next instruction runs each version once', () => {
  const { run, x0 } = setUp(
    [ADD_0X400_TO_W3, STORE_W3_AT_X2, addToX0(0), COUNT_DOWN_X1, loopBack(4), SYSTEM_CALL],
    HOT,
  );
  run([0, 200, CODE + 8, addToX0(0)]);
  expect(x0()).toBe((200 * 201) / 2);
});

test('hot code that is patched between runs is never stale', () => {
  // The jump puts the patch in another run of bytecode than the function's entry.
  const { run, space, x0 } = setUp([addToX0(2), JUMP_TO_NEXT, 0, COUNT_DOWN_X1, loopBack(4), SYSTEM_CALL], HOT);
  for (let amount = 1; amount < 20; amount++) {
    space.poke(CODE + 8, bytesOf([addToX0(amount)]));
    run([0, 100]);
    expect(x0()).toBe(100 * (amount + 2));
  }
});

test('restores, forks, protection changes and writes beside the code lose none of it', () => {
  const { run, memory, space, lift, x0 } = setUp(LOOP, HOT);
  const snapshot = memory.snapshot();
  run([0, 1000]);
  lift.mockClear();
  space.writeUint(CODE + 2048, 8, 1n);
  run([0, 1000]);
  run([0, 1000], { inSpace: memory.forkSpace(space) });
  space.protect(CODE, PAGE_SIZE, 1);
  expect(run([0, 1000]).trap).toMatchObject({ access: 'execute', mapped: true });
  memory.restore(snapshot);
  run([0, 1000]);
  expect(x0()).toBe(3000);
  expect(lift.mock.calls.filter(([, address]) => address < CODE + 16)).toEqual([]);
});

test('switching between stop sets compiles nothing again, however many there are', () => {
  const { run, registers, lift } = setUp(LOOP, HOT);
  const sets = Array.from({ length: 40 }, (_, index) => new Set([CODE + 4 + 4 * (index % 3)]));
  const visitAll = () => {
    for (const stops of sets) {
      expect(run([0, 100]).executed).toBe(401);
      expect(run([0, 100], { stops }).reason).toBe('stop');
      expect(stops.has(registers.pc)).toBe(true);
    }
  };
  visitAll();
  lift.mockClear();
  visitAll();
  expect(lift).not.toHaveBeenCalled();
});

test('the interpreter carries on when WebAssembly cannot be compiled, and does not keep trying', () => {
  const onCompileError = vi.fn();
  const { run, x0 } = setUp(LOOP, { hotVisits: 4, onCompileError });
  vi.spyOn(WebAssembly, 'Module').mockImplementation(function () {
    throw new RangeError('out of code space');
  });
  run([0, 1000]);
  expect(x0()).toBe(3000);
  expect(onCompileError).toHaveBeenCalledOnce();
});

test('a program that keeps making new code stays within the code cache', () => {
  const codeLimit = 2 ** 18;
  const { run, memory, space, x0 } = setUp([], { codeLimit });
  for (let page = 0; page < 400; page++) {
    const from = 0x100_0000 + page * PAGE_SIZE;
    space.map(from, PAGE_SIZE, 7);
    space.poke(from, bytesOf([addToX0(page), SYSTEM_CALL]));
    run([0], { from });
    space.unmap(from, PAGE_SIZE);
    expect(x0()).toBe(page);
  }
  expect(memory.pages.arena.bytes.length).toBeLessThanOrEqual(4 * codeLimit);
});
