import { type AddressSpace, MemoryFault } from '../memory/address-space';
import type { Arena } from '../memory/arena';
import type { PagedMemory } from '../memory/paged-memory';
import { ADDRESS_LIMIT, type PagedSpace } from '../memory/paged-space';
import type { Address } from '../support/architecture';
import { CodeCache } from './code/code-cache';
import { MAX_DECODED_BYTES } from './code/code-heap';
import { Context, Exit, MAX_SLOTS } from './code/context';
import type { InstructionSet } from './instruction-set';
import { EXCEPTIONS, Field } from './interpreter/bytecode';
import { createInterpreter, type Interpret } from './interpreter/interpreter';
import { SlowPath } from './interpreter/slow-path';
import type { Processor, ProcessorExit, Trap } from './processor';
import { PC_SLOT, type Registers } from './registers';

/** V8 swaps in its optimised version of a function only between calls, so no call may run for long. */
const SLICE_INSTRUCTIONS = 1 << 18;

/** Drives the interpreter, which enters compiled code wherever there is some. */
export class TieredProcessor implements Processor {
  private readonly arena: Arena;
  private readonly cache: CodeCache;
  private readonly slowPath: SlowPath;
  private readonly interpret: Interpret;
  private slots: Int32Array = new Int32Array(0);

  constructor(
    instructionSet: InstructionSet,
    private readonly memory: PagedMemory,
  ) {
    if (instructionSet.slotCount > MAX_SLOTS) throw new RangeError('The instruction set has too many slots');
    this.arena = memory.pages.arena;
    this.cache = new CodeCache(instructionSet, memory.pages, MAX_DECODED_BYTES);
    const slowPath = (this.slowPath = new SlowPath(memory.pages));
    this.interpret = createInterpreter({
      memory: this.arena.memory,
      table: new WebAssembly.Table({ element: 'anyfunc', initial: 1 }),
      load: (operation) => slowPath.load(operation),
      store: (first, count) => slowPath.store(first, count),
      helper: this.cache.heap.callHelper,
    });
  }

  run(registers: Registers, space: AddressSpace, budget: number, stops: ReadonlySet<Address>): ProcessorExit {
    this.arena.words.set(registers.words);
    const exit = this.execute((this.slowPath.space = this.memory.activate(space)), budget, stops);
    // Growing the arena empties the old view.
    if (this.slots.length !== registers.words.length) this.slots = this.arena.words.subarray(0, registers.words.length);
    registers.words.set(this.slots);
    return exit;
  }

  private execute(space: PagedSpace, budget: number, stops: ReadonlySet<Address>): ProcessorExit {
    const { arena } = this;
    const stopBit = this.cache.stopSets.bitOf(stops);
    let executed = 0;
    while (executed < budget) {
      const slice = Math.min(budget - executed, SLICE_INSTRUCTIONS);
      arena.words[Context.activeStops >> 2] = stopBit;
      arena.words[Context.firstBudget >> 2] = executed === 0 ? slice : -1;
      const exit = this.interpret(slice, 0);
      executed += slice - arena.words[Context.budget >> 2];

      if (exit === Exit.raised || exit === Exit.trapped) return { reason: 'trap', executed, trap: this.raised(exit) };
      if (exit === Exit.refused) {
        const { fault } = this.slowPath;
        return fault ? pageFault(fault, executed) : { reason: 'access', executed };
      }
      if (executed > 0 && stopBit !== 0 && stops.has(this.pc)) return { reason: 'stop', executed };
      if (exit === Exit.undecoded && executed < budget) {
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
    return this.cache.prepare(space, this.pc);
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
