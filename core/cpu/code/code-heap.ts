import type { Arena } from '../../memory/arena';
import type { Address } from '../../support/architecture';
import type { Linker } from '../interpreter/encoder';
import type { Helper } from '../micro-ops';
import { Context } from './context';

const CHUNK_BYTES = 0x40000;
const CONSTANT_BLOCK_BYTES = 512;
/** Past this, all decoded and compiled code is dropped, and made again as it is needed. */
export const MAX_DECODED_BYTES = 64 * 2 ** 20;

/** Where directories, bytecode and constants live. It is only ever emptied as a whole. */
export class CodeHeap implements Linker {
  private readonly chunks: number[] = [];
  private chunksUsed = 0;
  private next = 0;
  private end = 0;
  private nextConstant = 0;
  private constantsEnd = 0;
  private readonly constants = new Map<bigint | Address, number>();
  private readonly helperNumbers = new Map<Helper, number>();
  private helpers: Helper[] = [];

  constructor(private readonly arena: Arena) {}

  get bytesInUse(): number {
    return this.chunksUsed * CHUNK_BYTES - (this.end - this.next);
  }

  install(bytecode: readonly number[]): number {
    const offset = this.allocate(bytecode.length * 4);
    this.arena.words.set(bytecode, offset >> 2);
    return offset;
  }

  /** Gives zeroed bytes. `length` is a multiple of 8. */
  allocate(length: number): number {
    if (length > CHUNK_BYTES) throw new RangeError('A run of instructions has too many micro-ops');
    if (this.next + length > this.end) {
      this.next = this.chunks[this.chunksUsed] ??= this.arena.reserve(CHUNK_BYTES);
      this.end = this.next + CHUNK_BYTES;
      this.chunksUsed++;
    }
    return (this.next += length) - length;
  }

  constant(value: bigint): number {
    return this.constants.get(value) ?? this.addConstant(value, value);
  }

  address(value: Address): number {
    return this.constants.get(value) ?? this.addConstant(value, BigInt(value));
  }

  helperNumber(helper: Helper): number {
    let number = this.helperNumbers.get(helper);
    if (number === undefined) this.helperNumbers.set(helper, (number = this.helpers.push(helper) - 1));
    return number;
  }

  readonly callHelper = (number: number, inputCount: number): void => {
    const { quads } = this.arena;
    const first = Context.helperValues >> 3;
    const inputs: bigint[] = [];
    for (let index = 0; index < inputCount; index++) inputs.push(quads[first + index]);
    const outputs = this.helpers[number].run(inputs);
    for (let index = 0; index < outputs.length; index++) quads[first + index] = outputs[index];
  };

  clear(): void {
    for (const chunk of this.chunks.slice(0, this.chunksUsed)) this.arena.bytes.fill(0, chunk, chunk + CHUNK_BYTES);
    this.chunksUsed = this.next = this.end = this.nextConstant = this.constantsEnd = 0;
    this.constants.clear();
    this.helperNumbers.clear();
    this.helpers = [];
  }

  private addConstant(key: bigint | Address, value: bigint): number {
    if (this.nextConstant === this.constantsEnd) {
      this.nextConstant = this.allocate(CONSTANT_BLOCK_BYTES);
      this.constantsEnd = this.nextConstant + CONSTANT_BLOCK_BYTES;
    }
    const offset = this.nextConstant;
    this.nextConstant += 8;
    this.constants.set(key, offset);
    this.arena.quads[offset >> 3] = value;
    return offset;
  }
}
