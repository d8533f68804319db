import type { Memory } from '../memory/memory';
import { PagedMemory } from '../memory/paged-memory';
import type { InstructionSet } from './instruction-set';
import type { Processor } from './processor';
import { type ProcessorOptions, TieredProcessor } from './tiered-processor';

export interface EngineOptions extends ProcessorOptions {
  /** The most bytes of pages that the guest and its snapshots may hold. */
  readonly memoryLimit?: number;
}

export interface Engine {
  readonly memory: Memory;
  readonly processor: Processor;
}

/** One machine's memory, and a processor that runs code in it. */
export function createEngine(instructionSet: InstructionSet, options: EngineOptions = {}): Engine {
  const memory = new PagedMemory(options.memoryLimit);
  return { memory, processor: new TieredProcessor(instructionSet, memory, options) };
}
