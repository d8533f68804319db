import { describe, expect, test } from 'vitest';
import { createEngine } from '../../../core/cpu/engine';
import { Registers } from '../../../core/cpu/registers';
import { PAGE_SIZE } from '../../../core/memory/address-space';
import { Random } from '../../support/random';
import { ALIAS, CODE, DATA, GENERAL_SLOTS, lengthOf, POINTER_SLOT, SLOT_COUNT } from './random-instruction-set';
import { randomInstructionSet } from './random-instruction-set';
import { referenceProcessor } from './reference';
import { rethrow, stateOf } from './state';

/** Set `SIGSTEP_ENGINE_SEEDS` for a longer hunt. */
const SEEDS = Number(process.env.SIGSTEP_ENGINE_SEEDS ?? 16);
const ROUNDS = 80;
const CODE_PAGES = CODE.start - (CODE.start % PAGE_SIZE);

const ENGINES = {
  interpreter: { compile: false },
  'compiler at once': { compile: 'always' },
  'compiler when hot': { hotVisits: 2, onCompileError: rethrow },
  'tiny code cache': { hotVisits: 2, codeLimit: 70_000, onCompileError: rethrow },
};

function createSubject(instructionSet, options, code, seed) {
  const { memory, processor } = createEngine(instructionSet, options);
  const random = new Random(seed);
  const space = memory.createSpace();
  space.map(CODE_PAGES, 2 * PAGE_SIZE, 7);
  space.poke(CODE.start, code);
  for (const start of [DATA, ALIAS]) space.map(start, 3 * PAGE_SIZE, 3);
  space.poke(DATA, random.bytes(PAGE_SIZE));
  const registers = new Registers(SLOT_COUNT);
  for (const slot of GENERAL_SLOTS) registers.set(slot, random.quad());
  registers.set(POINTER_SLOT, BigInt(DATA + 64));
  registers.pc = CODE.start;
  return { memory, processor, spaces: [space], space, registers, saved: undefined };
}

/** Something that a kernel, debugger or checker might do between runs. */
function disturbance(random, selfModifying) {
  const choice = random.below(40);
  const page = random.pick([DATA, DATA + PAGE_SIZE, CODE_PAGES, CODE_PAGES + PAGE_SIZE]);
  const protection = random.oneIn(2) ? 7 : random.below(8);
  const [place, bytes, which] = [CODE.start + random.below(CODE.length), random.bytes(1), random.below(4)];
  return (subject) => {
    const { memory, space, spaces, registers, saved } = subject;
    if (choice === 0) space.protect(page, PAGE_SIZE, protection);
    else if (choice === 1 && selfModifying) space.poke(place, bytes);
    else if (choice === 2 && spaces.length < 3) subject.spaces = [...spaces, memory.forkSpace(space)];
    else if (choice === 3) subject.space = spaces[which % spaces.length];
    else if (choice === 4) space.map(ALIAS, PAGE_SIZE, 3, { shared: which < 2 });
    else if (choice < 9) {
      saved?.snapshot.release();
      subject.saved = { snapshot: memory.snapshot(), space, spaces, registers: registers.clone() };
    } else if (choice < 13 && saved) {
      memory.restore(saved.snapshot);
      Object.assign(subject, { space: saved.space, spaces: saved.spaces, registers: saved.registers.clone() });
    } else if (choice < 17) {
      space.protect(CODE_PAGES, 2 * PAGE_SIZE, 7);
      space.protect(DATA, 3 * PAGE_SIZE, 3);
    }
  };
}

/** Gives how many instructions ran. */
function compare(seed, selfModifying) {
  const random = new Random(seed);
  const code = random.bytes(CODE.length);
  const starts = [];
  for (let at = 0; at < CODE.length - 6; at += lengthOf(code[at])) starts.push(CODE.start + at);
  const instructionSet = randomInstructionSet(random.oneIn(2) ? 'nzcv' : 'eflags', starts, {
    selfModifying,
    style: seed,
  });

  let watched;
  const refuses = (address, size) => watched !== undefined && address <= watched && watched < address + size;
  const observer = {
    watchesPage: (_space, page) => page <= watched && watched < page + PAGE_SIZE,
    halts: (_space, address, size) => refuses(address, size),
    // Whatever else is on the page gets muted, and the watched byte must still halt each access.
    access: () => true,
  };
  const reference = createSubject(instructionSet, {}, code, seed);
  reference.processor = referenceProcessor(instructionSet, refuses);
  const names = ['interpreter', 'compiler when hot'];
  // These two compile the same code over and over, which is slow.
  if (seed % 8 === 0) names.push(seed % 16 ? 'compiler at once' : 'tiny code cache');
  const subjects = names.map((name) => createSubject(instructionSet, ENGINES[name], code, seed));
  const stopSets = [new Set()];

  let total = 0;
  for (let round = 0; round < ROUNDS; round++) {
    if (random.oneIn(12)) stopSets.push(new Set([random.pick(starts), random.pick(starts)]));
    if (random.oneIn(10)) {
      watched = random.oneIn(3) ? DATA + 4080 + random.below(32) : undefined;
      for (const { memory } of subjects) memory.observe(watched === undefined ? undefined : observer);
    }
    const stops = random.oneIn(4) ? random.pick(stopSets) : stopSets[0];
    const budget = 1 + random.below(random.oneIn(4) ? 8 : 500);
    const disturb = disturbance(random, selfModifying);
    const run = (subject) => {
      disturb(subject);
      return { exit: subject.processor.run(subject.registers, subject.space, budget, stops), ...stateOf(subject) };
    };
    const expected = run(reference);
    names.forEach((name, index) => {
      expect(run(subjects[index]), `${name}, seed ${seed}, round ${round}`).toEqual(expected);
    });
    total += expected.exit.executed;
    if (expected.exit.reason === 'trap' || random.oneIn(4)) {
      const restart = random.pick(starts);
      for (const { registers } of [reference, ...subjects]) registers.pc = restart;
    }
  }
  return total;
}

describe('random micro-op programs end as a plain evaluator says, at every stopping point', () => {
  test.each([false, true])(
    'self-modifying: %s',
    (selfModifying) => {
      let executed = 0;
      for (let seed = 1; seed <= SEEDS; seed++) executed += compare(seed + (selfModifying ? 1e6 : 0), selfModifying);
      expect(executed).toBeGreaterThan(SEEDS * 500);
    },
    SEEDS * 20_000,
  );
});
