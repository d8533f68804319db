import type { Arena } from '../../memory/arena';
import type { Address } from '../../support/architecture';
import { compileModule, type WasmFunction } from '../../wasm/module';
import type { CodeCache, CodeListener } from '../code/code-cache';
import type { CodePage } from '../code/code-page';
import { Header, HELPER_SIGNATURE, INTERPRET_SIGNATURE, INTERRUPT, REGION_SIGNATURE } from '../code/context';
import type { InstructionSet } from '../instruction-set';
import type { Interpret } from '../interpreter/interpreter';
import type { LiftedInstruction } from '../micro-ops';
import { LazyFlags } from './lazy-flags';
import { discoverRegion, type RegionSource, type Step } from './region';
import { emitRegion } from './region-emitter';

const MAX_REGION_STEPS = 160;
const MAX_BATCH_ENTRIES = 32;
/** Past either, all code is dropped. V8 keeps a copy of the function table for each module, so these must be few. */
export const MAX_COMPILED_MODULES = 512;
export const MAX_COMPILED_STEPS = 400_000;

export interface CompilerSetup {
  readonly instructionSet: InstructionSet;
  readonly arena: Arena;
  readonly cache: CodeCache;
  readonly table: WebAssembly.Table;
  readonly interpret: Interpret;
  /** Code with fewer visits than this is left out of regions. */
  readonly warmVisits: number;
  failed(error: unknown): void;
}

interface Entry {
  readonly page: CodePage;
  readonly address: Address;
}

/** Turns hot code into WebAssembly functions. It lasts until the code cache is cleared. */
export class Compiler implements RegionSource, CodeListener {
  /** By record. */
  private readonly waiting = new Map<number, Entry>();
  /** The entries that are being compiled. */
  private readonly batch = new Set<number>();
  private readonly refused = new Set<number>();
  /** For each record, the entries of the functions that run it. */
  private readonly users = new Map<number, number[]>();
  /** Records that have been stops, and so may well be again. Every function that runs one looks for a stop there. */
  private readonly stops = new Set<number>();
  private readonly lazyFlags: LazyFlags;
  private testsMuteMaps = false;
  private functionCount = 1;
  private moduleCount = 0;
  private stepCount = 0;

  constructor(private readonly setup: CompilerSetup) {
    this.lazyFlags = new LazyFlags(setup.instructionSet.flagsSlot, setup.cache.heap);
  }

  get isFull(): boolean {
    return this.moduleCount >= MAX_COMPILED_MODULES || this.stepCount >= MAX_COMPILED_STEPS;
  }

  /** A module is dear, so an entry waits for others until it is hot a second time. */
  noteHot(record: number, address: Address): void {
    if (this.refused.has(record)) return;
    const isDue = this.waiting.has(record) || this.waiting.size >= MAX_BATCH_ENTRIES;
    this.waiting.set(record, { page: this.setup.cache.pageAt(address), address });
    if (isDue) this.compileWaiting(MAX_REGION_STEPS);
  }

  compileNow(record: number, address: Address, maxSteps: number): void {
    this.noteHot(record, address);
    this.compileWaiting(Math.min(maxSteps, MAX_REGION_STEPS));
  }

  stopAdded(record: number): void {
    if (!this.users.has(record) || this.stops.has(record)) return;
    this.forget(record);
    this.stops.add(record);
  }

  /** From now on, functions run on through muted accesses. That takes more code, which a plain run is spared. */
  testMuteMaps(): void {
    if (this.testsMuteMaps) return;
    this.testsMuteMaps = true;
    for (const record of this.users.keys()) this.forget(record);
  }

  /** Drops the functions that run this instruction. */
  forget(record: number): void {
    for (const entry of this.users.get(record) ?? []) this.setup.arena.words[(entry + Header.entry) >> 2] = 0;
    this.users.delete(record);
  }

  likelyPage(address: Address): CodePage | undefined {
    return this.setup.cache.likelyPage(address);
  }

  isWarm(record: number): boolean {
    return this.field(record, Header.visits) >>> 0 >= this.setup.warmVisits || this.hasFunction(record);
  }

  hasFunction(record: number): boolean {
    return this.field(record, Header.entry) !== 0 || this.batch.has(record);
  }

  lift(page: CodePage, within: number): LiftedInstruction {
    const { instructionSet } = this.setup;
    const bytes = page.bytes.slice(within, within + instructionSet.maxInstructionLength);
    const instruction = instructionSet.lift(bytes, page.address + within);
    if (instruction === 'truncated') throw new Error('A decoded instruction has become truncated');
    return instruction;
  }

  private field(record: number, offset: number): number {
    return this.setup.arena.words[(record + offset) >> 2];
  }

  private compileWaiting(maxSteps: number): void {
    const entries = [...this.waiting];
    this.waiting.clear();
    try {
      const covered = new Set<number>();
      const regions: Step[][] = [];
      for (const [record, { page, address }] of entries) {
        // If jumps still reach it from outside, it will be hot again.
        if (covered.has(record)) continue;
        const steps = discoverRegion(this, page, address, maxSteps);
        if (steps.length === 0) this.refused.add(record);
        else {
          regions.push(steps);
          this.batch.add(record);
        }
        for (const step of steps) covered.add(step.record);
      }
      if (regions.length > 0) this.install(regions);
    } catch (error) {
      for (const [record] of entries) this.refused.add(record);
      this.setup.failed(error);
    } finally {
      this.batch.clear();
    }
  }

  private install(regions: readonly Step[][]): void {
    const { arena, cache, table, interpret } = this.setup;
    for (const { record } of regions.flat()) if (this.field(record, Header.stops) !== INTERRUPT) this.stops.add(record);
    const checksStop = ({ record }: Step): boolean => this.stops.has(record);
    const options = { heap: cache.heap, lazyFlags: this.lazyFlags, checksStop, testsMuteMaps: this.testsMuteMaps };
    const functions = regions.map(([entry], index): WasmFunction =>
      emitRegion(`${entry.instruction.address.toString(16)}.${index}`, entry, options),
    );
    const imports = { helper: HELPER_SIGNATURE, interpret: INTERPRET_SIGNATURE };
    const module = compileModule({ tableSignatures: [REGION_SIGNATURE], imports, functions });
    if (this.functionCount + regions.length > table.length) table.grow(table.length + regions.length);
    const host = { memory: arena.memory, table, helper: cache.heap.callHelper, interpret };
    const { exports } = new WebAssembly.Instance(module, { host });
    this.moduleCount++;

    regions.forEach((steps, index) => {
      const entry = steps[0].record;
      table.set(this.functionCount, exports[functions[index].name]);
      arena.words[(entry + Header.entry) >> 2] = this.functionCount++;
      this.stepCount += steps.length;
      for (const step of steps) {
        const entries = this.users.get(step.record);
        if (entries) entries.push(entry);
        else this.users.set(step.record, [entry]);
      }
    });
  }
}
