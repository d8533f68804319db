import { At, Tag } from '../../image/dwarf/constants';
import { type DebugInfo, isFromGcc, symbolName } from '../../image/dwarf/debug-info';
import { type DebugEntry, indexedAddress, type DwarfUnit } from '../../image/dwarf/entry';
import {
  evaluateLocation,
  evaluateNumber,
  type DwarfContext,
  NO_THREAD_LOCALS,
  OPTIMISED_OUT,
  type Piece,
  type SimpleLocation,
  unlessUnavailable,
} from '../../image/dwarf/expression';
import { expressionAt } from '../../image/dwarf/lists';
import type { OperandType } from '../../image/dwarf/operand';
import { type Type, TypeReader } from '../../image/dwarf/types';
import { isElfImage } from '../../image/elf';
import type { Module } from '../../image/image';
import type { Address } from '../../support/architecture';
import type { StackFrame } from '../frame';
import { peekUint } from '../peek';
import { RegisterMap } from '../register-map';
import { threadLocalAddress } from '../thread-locals';
import { passedValue } from './call-sites';
import { type Datum, integerOf } from './datum';
import { Storage } from './storage';

/** How many other expressions one variable may lead to. Damaged ones can lead to themselves. */
const MAX_DETOURS = 64;

/** Reads the variables of one module, as one frame sees them. */
export class FrameScope {
  readonly frame: StackFrame;
  /** The frame's site, as linked. */
  readonly address: Address;
  /** The frame's function or inlined call, and then the blocks in it that hold the site. */
  readonly blocks: readonly DebugEntry[];
  /** The function whose frame this is, whatever is inlined in it. */
  readonly routine?: DebugEntry;
  private readonly types = new TypeReader((subrange, name) => this.bound(subrange, name));

  /** Undefined where the module has no debug information. */
  static of(frame: StackFrame, module = frame.module, budget = { detours: 0 }): FrameScope | undefined {
    const debug = module && isElfImage(module.image) ? module.image.debug : undefined;
    return module && debug?.units().length ? new FrameScope(frame, module, debug, budget) : undefined;
  }

  private constructor(
    frame: StackFrame,
    private readonly module: Module,
    readonly debug: DebugInfo,
    private readonly budget: { detours: number },
  ) {
    this.address = frame.site - module.bias;
    let depth = -1;
    const scopes = debug.scopesAt(this.address);
    this.blocks = scopes.filter(({ tag }) => (tag === Tag.LexicalBlock ? depth : ++depth) === frame.inlineDepth);
    this.routine = scopes.at(0);
    this.frame = this.routine && isFromGcc(this.routine.unit) ? trustingScratchRegisters(frame) : frame;
  }

  datum(variable: DebugEntry): Datum {
    this.budget.detours = 0;
    return this.locate(variable);
  }

  enumerator(entry: DebugEntry): Datum {
    const value = entry.integer(At.ConstValue) ?? 0n;
    return { type: this.type(entry.parent), storage: Storage.at(this.frame, { kind: 'value', value }) };
  }

  type(entry: DebugEntry | undefined): Type {
    return this.types.read(entry);
  }

  private locate(variable: DebugEntry): Datum {
    return { type: this.types.read(variable.type), storage: this.storageOf(variable) };
  }

  private storageOf(variable: DebugEntry): Storage {
    // A static variable of an inlined function has its one location in the abstract entry.
    const located = variable.inherited(At.Location);
    const expression = located && expressionAt(located, At.Location, this.address);
    const evaluate = (): Piece[] | undefined => expression && evaluateLocation(expression, this.context(located.unit));
    const pieces = unlessUnavailable(evaluate);
    if (pieces) return new Storage(this.frame, pieces);
    const threadLocal = located ? undefined : this.undescribedThreadLocal(variable);
    if (threadLocal) return Storage.at(this.frame, threadLocal);
    const value = variable.inherited(At.ConstValue)?.integer(At.ConstValue);
    const reason = expression ? 'damaged debug information' : OPTIMISED_OUT;
    return Storage.at(this.frame, value === undefined ? { kind: 'missing', reason } : { kind: 'value', value });
  }

  /** GCC for ARM64 gives thread-locals no location, so the symbol must do. */
  private undescribedThreadLocal(variable: DebugEntry): SimpleLocation | undefined {
    const { frame, module, debug } = this;
    const symbol = module.image.symbols.find(symbolName(variable) ?? '');
    if (symbol?.kind !== 'thread-local' || debug.variableFor(symbol.name, symbol.address) !== variable)
      return undefined;
    const address = threadLocalAddress(frame.thread, frame.instructionSet, module, symbol);
    return address === undefined
      ? { kind: 'missing', reason: NO_THREAD_LOCALS }
      : { kind: 'memory', address: BigInt(address) };
  }

  private context(unit: DwarfUnit): DwarfContext {
    const { frame, module, routine } = this;
    const { thread, instructionSet } = frame;
    const big = (value: number | undefined): bigint | undefined => (value === undefined ? undefined : BigInt(value));
    return {
      bias: module.bias,
      register: (number) => this.register(number),
      load: (address, size) => peekUint(thread.process.space, address, size),
      cfa: () => big(frame.cfa),
      frameBase: () => routine && this.compute(routine, At.FrameBase),
      threadLocal: (offset) => big(threadLocalAddress(thread, instructionSet, module, { address: Number(offset) })),
      entryValue: (register) => this.entryValue(register),
      indexedAddress: (index) => BigInt(indexedAddress(unit, index)),
      baseType: (offset) => operandType(unit.entryAt(unit.offset + offset)),
      variableValue: (offset) => this.valueOf(unit.entryAt(offset)),
    };
  }

  private register(number: number): bigint | undefined {
    const register = RegisterMap.of(this.frame.instructionSet).dwarf(number);
    return register && this.frame.isRecovered(register) ? register.read(this.frame.registers) : undefined;
  }

  /** The number that an attribute's expression gives here. */
  private compute(entry: DebugEntry, name: At): bigint | undefined {
    const expression = expressionAt(entry, name, this.address);
    return expression && this.detour(() => evaluateNumber(expression, this.context(entry.unit)));
  }

  private entryValue(register: number): bigint | undefined {
    const { frame, routine } = this;
    return this.detour(() => {
      const callerFrame = frame.caller();
      const caller = callerFrame && FrameScope.of(callerFrame, callerFrame.module, this.budget);
      if (!routine || !caller?.routine) return undefined;
      const call = { caller: caller.routine, returnAddress: caller.frame.pc - caller.module.bias };
      const callee = { routine, bias: this.module.bias };
      return passedValue(call, callee, register, (entry, name) => caller.compute(entry, name));
    });
  }

  /** The variable may be given by its abstract entry, of which this frame has a copy. */
  private valueOf(variable: DebugEntry | undefined): bigint | undefined {
    if (!variable) return undefined;
    const copy = this.blocks.flatMap(({ children }) => children).find((entry) => entry.origins().includes(variable));
    return this.detour(() => integerOf(this.locate(copy ?? variable)));
  }

  private bound(subrange: DebugEntry, name: At): number | undefined {
    const variable = subrange.reference(name);
    const value = variable ? this.valueOf(variable) : subrange.block(name) && this.compute(subrange, name);
    return value === undefined ? undefined : Number(BigInt.asIntN(64, value));
  }

  private detour(find: () => bigint | undefined): bigint | undefined {
    return ++this.budget.detours > MAX_DETOURS ? undefined : unlessUnavailable(find);
  }
}

/** GCC says that a variable is in a scratch register during a call only if it knows that the callee spares it. */
function trustingScratchRegisters(frame: StackFrame): StackFrame {
  const map = RegisterMap.of(frame.instructionSet);
  return {
    ...frame,
    isRecovered: (register) => frame.isRecovered(register) || !map.calleeSaved.includes(map.slotOf(register)),
  };
}

function operandType(entry: DebugEntry | undefined): OperandType | undefined {
  const type = new TypeReader().read(entry);
  if (type.kind === 'float') return type.size === 4 || type.size === 8 ? { size: type.size, kind: 'float' } : undefined;
  return 'signed' in type ? { size: type.size, kind: type.signed ? 'signed' : 'unsigned' } : undefined;
}
