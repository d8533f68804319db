import { type MemoryFault, PAGE_SIZE } from '../../memory/address-space';
import type { Arena } from '../../memory/arena';
import type { PageStore } from '../../memory/page-store';
import type { PagedSpace } from '../../memory/paged-space';
import type { Tlb } from '../../memory/tlb';
import type { Address } from '../../support/architecture';
import type { InstructionSet } from '../instruction-set';
import { Opcode } from '../interpreter/bytecode';
import { Encoder } from '../interpreter/encoder';
import { CodeHeap } from './code-heap';
import { CodePage } from './code-page';
import { DIRECTORY_BYTES, Header, INTERRUPT } from './context';
import { alwaysRaises } from './operands';
import { StopSets } from './stop-sets';

/** Different programs, or states of a JIT's buffer, that are remembered for one address. */
const MAX_PAGES_PER_ADDRESS = 4;
const MAX_RUN_INSTRUCTIONS = 32;
/** A run ends early once its bytecode has this many words. */
const MAX_RUN_WORDS = 4096;

/** Hears of the changes to records that compiled code must follow. */
export interface CodeListener {
  stopAdded(record: number): void;
  forget(record: number): void;
}

/** Decodes guest code into records that the interpreter runs, and binds them to the pages of the running space. */
export class CodeCache {
  readonly heap: CodeHeap;
  readonly stopSets = new StopSets((address, bit, isStop) => this.markStop(address, bit, isStop));
  /** By page number, the most recently used first. */
  private readonly pages = new Map<number, CodePage[]>();
  private readonly arena: Arena;
  private readonly tlb: Tlb;

  constructor(
    private readonly instructionSet: InstructionSet,
    { arena, tlb }: PageStore,
    private readonly listener: CodeListener,
  ) {
    this.arena = arena;
    this.tlb = tlb;
    this.heap = new CodeHeap(arena);
  }

  /** Makes the instruction at `address` ready to run, or gives the fault of fetching it. */
  prepare(space: PagedSpace, address: Address): MemoryFault | undefined {
    const fault = space.faultOf(address, 1, 'execute');
    if (fault) return fault;
    const page = this.bind(space, Math.floor(address / PAGE_SIZE));
    const within = address - page.address;
    if (page.recordAt(within) === 0) return this.decodeRun(space, page, within);
    const continuation = page.continuations.get(within);
    if (continuation === undefined) return undefined;
    const next = page.address + PAGE_SIZE;
    if (space.faultOf(next, 1, 'execute') || this.bind(space, next / PAGE_SIZE).directory !== continuation) {
      return this.decodeAcross(space, page, within);
    }
    return undefined;
  }

  /** The page of an instruction that has just been reached. */
  pageAt(address: Address): CodePage {
    const number = Math.floor(address / PAGE_SIZE);
    return this.pages.get(number)!.find((page) => page.directory === this.tlb.codeAt(number))!;
  }

  likelyPage(address: Address): CodePage | undefined {
    return this.pages.get(Math.floor(address / PAGE_SIZE))?.[0];
  }

  clear(): void {
    this.pages.clear();
    this.heap.clear();
    this.tlb.dropAllCode();
  }

  private bind(space: PagedSpace, number: number): CodePage {
    let candidates = this.pages.get(number);
    if (!candidates) this.pages.set(number, (candidates = []));
    if (candidates.length > 0 && candidates[0].directory === this.tlb.codeAt(number)) return candidates[0];
    const frame = space.frameToRead(number);
    const index = candidates.findIndex((page) => page.matches(frame));
    if (index > 0) candidates.unshift(...candidates.splice(index, 1));
    if (index < 0) {
      // Code that is patched again and again keeps most of what was decoded and compiled.
      const oldest = candidates.length === MAX_PAGES_PER_ADDRESS ? candidates.pop() : undefined;
      const reused = oldest?.adapt(frame, (record) => this.listener.forget(record)) ? oldest : undefined;
      candidates.unshift(reused ?? new CodePage(this.arena, number * PAGE_SIZE, this.heap.allocate(DIRECTORY_BYTES)));
    }
    this.tlb.allowExecution(number, candidates[0].directory);
    return candidates[0];
  }

  /** Decodes up to a jump, the page's end, or code that is decoded already. */
  private decodeRun(space: PagedSpace, page: CodePage, start: number): MemoryFault | undefined {
    const frame = space.frameToRead(page.address / PAGE_SIZE);
    const encoder = new Encoder(page, this.heap);
    const { words } = encoder;
    const starts: number[] = [];
    const records: number[] = [];
    let within = start;
    let end = start;
    let runsOn = true;
    while (runsOn && within < PAGE_SIZE && page.recordAt(within) === 0) {
      if (records.length === MAX_RUN_INSTRUCTIONS || words.length > MAX_RUN_WORDS) break;
      const fetched = Math.min(within + this.instructionSet.maxInstructionLength, PAGE_SIZE);
      const bytes = this.arena.bytes.slice(frame.offset + within, frame.offset + fetched);
      const instruction = this.instructionSet.lift(bytes, page.address + within);
      if (instruction === 'truncated') break;
      starts.push(within);
      records.push(words.length * 4);
      this.addHeader(words, instruction.address);
      encoder.encode(instruction);
      within += instruction.length;
      // Bytes that are no instruction have no true length, so any of those fetched may have decided it.
      const raises = alwaysRaises(instruction);
      end = raises ? fetched : within;
      runsOn = instruction.flow.kind === 'next' && !raises;
    }
    if (records.length === 0) return this.decodeAcross(space, page, start);
    if (runsOn) encoder.jump(page.address + within);
    const offset = this.heap.install(words);
    for (let index = 0; index < records.length; index++) records[index] += offset;
    page.add({ start, end, starts, records }, frame);
    return undefined;
  }

  /** An instruction that spans two pages checks, each time it runs, that the second is still the same. */
  private decodeAcross(space: PagedSpace, page: CodePage, within: number): MemoryFault | undefined {
    const address = page.address + within;
    const nextAddress = page.address + PAGE_SIZE;
    const fault = space.faultOf(nextAddress, 1, 'execute');
    if (fault) return fault;
    const { maxInstructionLength } = this.instructionSet;
    const instruction = this.instructionSet.lift(space.peek(address, maxInstructionLength), address);
    if (instruction === 'truncated') throw new Error('An instruction is longer than the longest of its set');
    const next = this.bind(space, nextAddress / PAGE_SIZE);
    const length = alwaysRaises(instruction) ? maxInstructionLength : instruction.length;
    next.addContinuation(Math.max(within + length - PAGE_SIZE, 0), space.frameToRead(nextAddress / PAGE_SIZE));
    page.continuations.set(within, next.directory);
    const encoder = new Encoder(page, this.heap);
    this.addHeader(encoder.words, address);
    encoder.emit(Opcode.requirePage, next.directory, this.heap.address(nextAddress), 0);
    encoder.encode(instruction);
    encoder.jump(address + instruction.length);
    const run = { start: within, end: PAGE_SIZE, starts: [within], records: [this.heap.install(encoder.words)] };
    page.add(run, space.frameToRead(page.address / PAGE_SIZE));
    return undefined;
  }

  private addHeader(words: number[], address: Address): void {
    const stops = INTERRUPT | this.stopSets.bitsAt(address);
    words.push(Opcode.instruction, stops, address | 0, Math.floor(address / 2 ** 32), 0, 0);
  }

  private markStop(address: Address, bit: number, isStop: boolean): void {
    for (const page of this.pages.get(Math.floor(address / PAGE_SIZE)) ?? []) {
      const record = page.recordAt(address - page.address);
      if (record === 0) continue;
      const word = (record + Header.stops) >> 2;
      if (isStop) {
        this.arena.words[word] |= bit;
        this.listener.stopAdded(record);
      } else this.arena.words[word] &= ~bit;
    }
  }
}
