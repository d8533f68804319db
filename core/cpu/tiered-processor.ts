import { ADDRESS_LIMIT, type AddressSpace, MemoryFault } from '../memory/address-space';
import type { Arena } from '../memory/arena';
import type { PagedMemory } from '../memory/paged-memory';
import type { PagedSpace } from '../memory/paged-space';
import type { Address } from '../support/architecture';
import { CodeCache } from './code/code-cache';
import { MAX_DECODED_BYTES } from './code/code-heap';
import { Context, Exit, MAX_SLOTS } from './code/context';
import { Compiler } from './compiler/compiler';
import type { InstructionSet } from './instruction-set';
import { EXCEPTIONS, Field } from './interpreter/bytecode';
import { createInterpreter, type Interpret } from './interpreter/interpreter';
import { SlowPath } from './interpreter/slow-path';
import type { Processor, ProcessorExit, Trap } from './processor';
import { PC_SLOT, type Registers } from './registers';

export interface ProcessorOptions {
  /** Whether hot code is compiled, as it is by default. `always` compiles all code before it first runs, for tests. */
  readonly compile?: boolean | 'always';
  /** How many jumps to an instruction make it hot. A power of two. */
  readonly hotVisits?: number;
  /** The bytes of decoded code that are kept. */
  readonly codeLimit?: number;
  /** Hears why some code stays interpreted. With `always`, the default is to throw. */
  readonly onCompileError?: (error: unknown) => void;
}

const HOT_VISITS = 8192;
const HOT_TO_WARM_RATIO = 32;
/** Runs shorter than this gain nothing from compiled code. */
const MIN_BUDGET_TO_COMPILE = 256;
const MIN_BUDGET_TO_MUTE = 16;
/** V8 swaps in its optimised version of a function only between calls, so no call may run for long. */
const SLICE_INSTRUCTIONS = 1 << 18;
/** With `always`, how often an instruction is tried again after a TLB miss before the interpreter runs it. */
const MAX_RETRIES = 4;

/** Drives the interpreter, which enters compiled code wherever there is some. */
export class TieredProcessor implements Processor {
  private readonly arena: Arena;
  private readonly cache: CodeCache;
  private readonly slowPath: SlowPath;
  private readonly hotVisits: number;
  private interpret!: Interpret;
  private compiler!: Compiler;
  private slots: Int32Array = new Int32Array(0);

  constructor(
    private readonly instructionSet: InstructionSet,
    private readonly memory: PagedMemory,
    private readonly options: ProcessorOptions,
  ) {
    if (instructionSet.slotCount > MAX_SLOTS) throw new RangeError('The instruction set has too many slots');
    this.arena = memory.pages.arena;
    this.cache = new CodeCache(instructionSet, memory.pages, {
      stopAdded: (record) => this.compiler.stopAdded(record),
      forget: (record) => this.compiler.forget(record),
    });
    this.slowPath = new SlowPath(memory, instructionSet.ignoresTopByte ?? false);
    this.hotVisits = options.compile === 'always' ? 1 : (options.hotVisits ?? HOT_VISITS);
    this.arena.words[Context.hotMask >> 2] = options.compile === false ? -1 : this.hotVisits - 1;
    this.startAfresh();
  }

  run(registers: Registers, space: AddressSpace, budget: number, stops: ReadonlySet<Address>): ProcessorExit {
    this.arena.words.set(registers.words);
    this.arena.words[Context.lazyRecipe >> 2] = 0;
    const exit = this.execute((this.slowPath.space = this.memory.activate(space)), budget, stops);
    // Growing the arena empties the old view.
    if (this.slots.length !== registers.words.length) this.slots = this.arena.words.subarray(0, registers.words.length);
    registers.words.set(this.slots);
    return exit;
  }

  private execute(space: PagedSpace, budget: number, stops: ReadonlySet<Address>): ProcessorExit {
    const { arena, slowPath } = this;
    const stopBit = this.cache.stopSets.bitOf(stops);
    const retries = this.options.compile === 'always' ? MAX_RETRIES : 0;
    let executed = 0;
    slowPath.retriesLeft = retries;
    slowPath.mutes = budget >= MIN_BUDGET_TO_MUTE;
    while (executed < budget) {
      if (this.memory.pages.muteMaps.haveBeenUsed) this.compiler.testMuteMaps();
      const slice = Math.min(budget - executed, SLICE_INSTRUCTIONS);
      arena.words[Context.activeStops >> 2] = stopBit;
      arena.words[Context.firstBudget >> 2] = executed === 0 ? slice : -1;
      const exit = this.interpret(slice, 0);
      const left = arena.words[Context.budget >> 2];
      executed += slice - left;
      if (left < slice) slowPath.retriesLeft = retries;

      if (exit === Exit.raised || exit === Exit.trapped) return { reason: 'trap', executed, trap: this.raised(exit) };
      if (exit === Exit.refused) {
        return slowPath.fault ? pageFault(slowPath.fault, executed) : { reason: 'access', executed };
      }
      if (executed > 0 && stopBit !== 0 && stops.has(this.pc)) return { reason: 'stop', executed };
      if (executed === budget) break;
      if (exit === Exit.hot) this.compileHot(budget, budget - executed);
      else if (exit === Exit.undecoded) {
        const fault = this.fetch(space);
        if (fault) return pageFault(fault, executed);
      }
    }
    return { reason: 'budget', executed };
  }

  private get pc(): Address {
    const { words } = this.arena;
    return (words[PC_SLOT * 2 + 1] >>> 0) * 2 ** 32 + (words[PC_SLOT * 2] >>> 0);
  }

  private fetch(space: PagedSpace): MemoryFault | undefined {
    if (this.pc >= ADDRESS_LIMIT) return new MemoryFault(this.arena.quads[PC_SLOT], 'execute', false);
    if (this.cache.heap.bytesInUse > (this.options.codeLimit ?? MAX_DECODED_BYTES)) this.startAfresh();
    return this.cache.prepare(space, this.pc);
  }

  private compileHot(budget: number, left: number): void {
    const { compile } = this.options;
    const record = this.arena.words[Context.exitDetail >> 2];
    if (this.compiler.isFull) return this.startAfresh();
    if (compile === 'always') this.compiler.compileNow(record, this.pc, left);
    else if (compile !== false && budget >= Math.min(MIN_BUDGET_TO_COMPILE, this.hotVisits))
      this.compiler.noteHot(record, this.pc);
    this.arena.words[Context.justHot >> 2] = record;
  }

  /** Drops all decoded and compiled code. A table keeps its modules alive, so it goes too. */
  private startAfresh(): void {
    const { instructionSet, arena, cache, slowPath, options } = this;
    cache.clear();
    const table = new WebAssembly.Table({ element: 'anyfunc', initial: 1 });
    const interpret = (this.interpret = createInterpreter({
      memory: arena.memory,
      table,
      load: (operation) => slowPath.load(operation),
      store: (first, count) => slowPath.store(first, count),
      helper: cache.heap.callHelper,
    }));
    const failed = (error: unknown): void => {
      if (!options.onCompileError && options.compile === 'always') throw error;
      options.onCompileError?.(error);
    };
    const warmVisits = Math.floor(this.hotVisits / HOT_TO_WARM_RATIO);
    this.compiler = new Compiler({ instructionSet, arena, cache, table, interpret, warmVisits, failed });
  }

  private raised(exit: number): Trap {
    const { words, quads } = this.arena;
    const operation = words[Context.exitDetail >> 2];
    const kind = EXCEPTIONS[words[(operation + Field.d) >> 2]];
    const address = exit === Exit.raised ? words[(operation + Field.b) >> 2] : 0;
    return address === 0 ? { kind } : { kind, address: quads[address >> 3] };
  }
}

function pageFault({ address, access, mapped }: MemoryFault, executed: number): ProcessorExit {
  return { reason: 'trap', executed, trap: { kind: 'page-fault', address, access, mapped } };
}
