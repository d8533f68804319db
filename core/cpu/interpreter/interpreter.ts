import { Muted } from '../../memory/mute-maps';
import { block, branch, branchIf, call, callIndirect, type Code, Control, i32, i64 } from '../../wasm/code';
import { drop, leave, loop, select, switchOn, Type, when } from '../../wasm/code';
import { compileModule, Locals, type Signature, type WasmFunction } from '../../wasm/module';
import { BINARY, extend, lanes, UNARY } from '../code/arithmetic';
import {
  Context,
  Exit,
  fixed,
  Header,
  HELPER_SIGNATURE,
  INTERPRET_SIGNATURE,
  lookUp,
  REGION_SIGNATURE,
} from '../code/context';
import { conditionOf, FLAG_FORMS, flagsWord } from '../code/flags';
import type { Bits } from '../micro-ops';
import { PC_SLOT } from '../registers';
import { BINARY_OPS, type Family, Field, LANE_OPS, Opcode, OPCODES, OPERATION_BYTES, SIZES } from './bytecode';
import { UNARY_OPS } from './bytecode';

/** What the interpreter calls when it cannot go on by itself. The first two give 0, or an `Exit`. */
export interface InterpreterHost {
  readonly memory: WebAssembly.Memory;
  readonly table: WebAssembly.Table;
  /** Carries out the load operation at this arena offset. */
  load(operation: number): number;
  /** Carries out this many store operations, or none. */
  store(firstOperation: number, count: number): number;
  helper(number: number, inputCount: number): void;
}

/** Runs from the PC and gives an `Exit`. Only compiled code passes a recipe. */
export type Interpret = (budget: number, recipe: 0) => number;

const LOAD_SIGNATURE: Signature = { parameters: [Type.i32], results: [Type.i32] };
const STORE_SIGNATURE: Signature = { parameters: [Type.i32, Type.i32], results: [Type.i32] };
const IMPORTS = { load: LOAD_SIGNATURE, store: STORE_SIGNATURE, helper: HELPER_SIGNATURE };
const Callee = { load: 0, store: 1, helper: 2, itself: 3 } as const;

let module: WebAssembly.Module | undefined;

/** The interpreter is WebAssembly too, for its 64-bit arithmetic. It is generated once and shared by all machines. */
export function createInterpreter(host: InterpreterHost): Interpret {
  module ??= compileModule({ tableSignatures: [REGION_SIGNATURE], imports: IMPORTS, functions: [mainFunction()] });
  return new WebAssembly.Instance(module, { host: { ...host } }).exports.interpret as Interpret;
}

const locals = new Locals(INTERPRET_SIGNATURE);
const [budget, recipe] = locals.parameters;
/** `at` is the operation and `record` its instruction. */
const [at, record, entry, count] = Array.from({ length: 4 }, () => locals.add(Type.i32));
const [a, b, c, scratch] = Array.from({ length: 4 }, () => locals.add(Type.i64));

const { constant } = i32;
const PC = PC_SLOT * 8;
const field = (offset: number, operation = at.get): Code => i32.load(operation, offset);
const operand = (offset: number, operation = at.get): Code => i64.load(field(offset, operation));
const addressOf = (operation: Code): Code => i64.add(operand(Field.a, operation), operand(Field.b, operation));
const advance = (bytes: Code): Code => at.set(i32.add(at.get, bytes));
const exit = (reason: Code): Code => [fixed.store32(Context.budget, budget.get), leave(reason)];
const exitAtRecord = (reason: Code): Code => [fixed.store64(PC, i64.load(record.get, Header.address)), exit(reason)];
const abandon = (reason: Code): Code => [budget.set(i32.add(budget.get, constant(1))), exitAtRecord(reason)];
const abandonIfTold = (slowPath: Code): Code => when(count.tee(slowPath), abandon(count.get));
const isStopped = i32.and(i32.load(record.get, Header.stops), fixed.load32(Context.activeStops));

/** Branch depths of the three nested loops, as seen from inside the innermost. */
const Loop = { operation: 0, arrive: 1, lookUp: 2 } as const;

function mainFunction(): WasmFunction {
  const cases = OPCODES.map(({ family, member }, opcode) => handler(family, member, OPCODES.length - 1 - opcode));
  const findRecord = [
    entry.set(lookUp.entryOf(a.get)),
    record.set(constant(0)),
    when(
      i32.isZero(lookUp.misses(entry.get, a.get, 1, 'execute')),
      record.set(i32.load(lookUp.cell(entry.get, a.get))),
    ),
    when(i32.isZero(record.get), fixed.store64(PC, a.get), exit(constant(Exit.undecoded))),
  ];
  const body = [
    a.set(fixed.load64(PC)),
    at.set(recipe.get),
    loop(
      when(i32.isZero(recipe.get), findRecord),
      loop(when(i32.isZero(recipe.get), arrive(), at.set(record.get)), loop(switchOn(field(0), cases))),
    ),
    Control.unreachable,
  ];
  return { name: 'interpret', locals, body };
}

/** At the target of a jump: runs its compiled code, or else counts the visit. */
function arrive(): Code {
  const lazyRecipe = fixed.load32(Context.lazyRecipe);
  return block(
    branchIf(isStopped, 0),
    when(
      entry.tee(i32.load(record.get, Header.entry)),
      budget.set(callIndirect(0, entry.get, budget.get)),
      when(lazyRecipe, drop(call(Callee.itself, constant(0), lazyRecipe))),
      branchIf(record.tee(fixed.load32(Context.resume)), 1),
      a.set(fixed.load64(PC)),
      branch(4),
    ),
    // A run may start anywhere, which says nothing about where functions should start.
    when(fixed.load32(Context.hotMask), branchIf(i32.equal(budget.get, fixed.load32(Context.firstBudget)), 1)),
    i32.store(record.get, count.tee(i32.add(i32.load(record.get, Header.visits), constant(1))), Header.visits),
    branchIf(i32.and(count.get, fixed.load32(Context.hotMask)), 0),
    when(
      i32.notEqual(record.get, fixed.load32(Context.justHot)),
      fixed.store32(Context.exitDetail, record.get),
      exitAtRecord(constant(Exit.hot)),
    ),
    fixed.store32(Context.justHot, constant(0)),
  );
}

/** `depth` is how many blocks of the switch lie between the handler and the loops. */
function handler(family: Family, member: number, depth: number): Code {
  const next = (bytes = OPERATION_BYTES, nesting = 0): Code => [advance(constant(bytes)), branch(depth + nesting)];
  const give = (value: Code, bytes?: number): Code => [i64.store(field(Field.d), value), next(bytes)];
  const readA = a.set(operand(Field.a));
  const readBoth = [readA, b.set(operand(Field.b))];
  const readThree = [readBoth, c.set(operand(OPERATION_BYTES + Field.a))];
  const size = SIZES[member % SIZES.length];
  const bits = (size * 8) as Bits;
  const access = (kind: 'read' | 'write', muted: number, slowPath: Code): Code => [
    entry.set(lookUp.entryOf(a.tee(addressOf(at.get)))),
    when(
      lookUp.misses(entry.get, a.get, size, kind),
      when(lookUp.isUnmuted(entry.get, a.get, size, kind, muted), abandonIfTold(slowPath), next(OPERATION_BYTES, 2)),
    ),
  ];

  switch (family) {
    case 'instruction':
      return [
        record.set(at.get),
        when(
          isStopped,
          when(i32.notEqual(budget.get, fixed.load32(Context.firstBudget)), exitAtRecord(constant(Exit.paused))),
        ),
        when(i32.isZero(budget.get), exitAtRecord(constant(Exit.paused))),
        budget.set(i32.sub(budget.get, constant(1))),
        next(Header.size),
      ];
    case 'move':
      return give(operand(Field.a));
    case 'binary':
      return [readBoth, give(BINARY[BINARY_OPS[member]](a.get, b.get, scratch))];
    case 'binary32':
      return [readBoth, give(extend(BINARY[BINARY_OPS[member]](a.get, b.get, scratch), 32, false))];
    case 'unary':
      return [readA, give(UNARY[UNARY_OPS[member]](a.get, scratch))];
    case 'zeroExtend':
    case 'signExtend':
      return give(extend(operand(Field.a), bits, family === 'signExtend'));
    case 'lanes':
      return [readBoth, give(lanes(LANE_OPS[Math.floor(member / SIZES.length)], bits, a.get, b.get))];
    case 'select':
      return [readThree, give(select(i64.isZero(c.get), b.get, a.get), 2 * OPERATION_BYTES)];
    case 'flags':
      return [readBoth, give(flagsWord(FLAG_FORMS[member], a.get, b.get, undefined, scratch))];
    case 'flagsWithCarry':
      return [readThree, give(flagsWord(FLAG_FORMS[member], a.get, b.get, c.get, scratch), 2 * OPERATION_BYTES)];
    case 'condition':
      return [readA, give(i64.fromUnsigned(conditionOf(member < 16 ? 'nzcv' : 'eflags', member % 16, a.get)))];
    case 'call':
      return [call(Callee.helper, field(Field.d), field(Field.a)), next()];
    case 'load':
    case 'loadForUpdate':
      return [
        access(family === 'load' ? 'read' : 'write', Muted.read, call(Callee.load, at.get)),
        give(i64.loadSized[size](lookUp.offset(entry.get, a.get))),
      ];
    case 'store':
      return [
        access('write', Muted.write, call(Callee.store, at.get, constant(1))),
        i64.storeSized[size](lookUp.offset(entry.get, a.get), operand(Field.d)),
        next(),
      ];
    case 'storeGroup':
      return storeGroup(depth);
    case 'raiseIf':
      return [
        when(i64.isZero(operand(Field.a)), next(OPERATION_BYTES, 1)),
        fixed.store32(Context.exitDetail, at.get),
        abandon(constant(Exit.raised)),
      ];
    case 'skipUnless':
      return [when(i64.isZero(operand(Field.a)), advance(field(Field.d))), next()];
    case 'requirePage':
      return [
        entry.set(lookUp.entryOf(a.tee(operand(Field.a)))),
        when(
          i32.or(
            lookUp.misses(entry.get, a.get, 1, 'execute'),
            i32.notEqual(lookUp.directory(entry.get), field(Field.d)),
          ),
          abandon(constant(Exit.undecoded)),
        ),
        next(),
      ];
    case 'jumpNear':
      return [branchIf(record.tee(i32.load(field(Field.d))), depth + Loop.arrive), readA, branch(depth + Loop.lookUp)];
    case 'jumpFar':
      return [readA, branch(depth + Loop.lookUp)];
    case 'trap':
      return [
        fixed.store64(PC, operand(Field.a)),
        fixed.store32(Context.exitDetail, at.get),
        exit(constant(Exit.trapped)),
      ];
    case 'endRecipe':
      return [fixed.store32(Context.lazyRecipe, constant(0)), leave(constant(0))];
  }
}

/** If any of the stores would miss the TLB, the host makes them all and they are skipped. */
function storeGroup(depth: number): Code {
  const bytesOf = (operations: Code): Code => i32.shiftLeft(operations, constant(Math.log2(OPERATION_BYTES)));
  const store = i32.add(at.get, bytesOf(count.get));
  const size = i32.shiftLeft(constant(1), i32.sub(field(0, store), constant(Opcode.store)));
  const lastByte = i64.add(a.get, i64.fromUnsigned(i32.sub(size, constant(1))));
  return [
    count.set(field(Field.d)),
    loop(
      entry.set(lookUp.entryOf(a.tee(addressOf(store)))),
      when(
        i32.or(lookUp.misses(entry.get, a.get, 1, 'write'), lookUp.misses(entry.get, lastByte, 1, 'write')),
        branchIf(
          i32.isZero(lookUp.isUnmuted(entry.get, a.get, { code: i64.fromUnsigned(size) }, 'write', Muted.write)),
          0,
        ),
        abandonIfTold(call(Callee.store, i32.add(at.get, constant(OPERATION_BYTES)), field(Field.d))),
        advance(bytesOf(i32.add(field(Field.d), constant(1)))),
        branch(depth + 2),
      ),
      branchIf(count.tee(i32.sub(count.get, constant(1))), 0),
    ),
    advance(constant(OPERATION_BYTES)),
    branch(depth + Loop.operation),
  ];
}
