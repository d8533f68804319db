import type { NamedRegister } from '../../cpu/instruction-set';
import { fromLittleEndian, toLittleEndian } from '../../image/byte-reader';
import { OPTIMISED_OUT, type Piece, type SimpleLocation, UnavailableValue } from '../../image/dwarf/expression';
import { type Address, hex, toAddress } from '../../support/architecture';
import { InputError } from '../../support/diagnostic';
import type { StackFrame } from '../frame';
import { RegisterMap } from '../register-map';

/** Where an object's bits are: in memory, in registers, known but nowhere, lost, or in pieces of each. */
export class Storage {
  constructor(
    readonly frame: StackFrame,
    private readonly pieces: readonly Piece[],
    /** Where the object starts within the pieces. */
    private readonly start = 0,
  ) {}

  static at(frame: StackFrame, place: SimpleLocation): Storage {
    return new Storage(frame, [{ place, bits: Infinity, bitOffset: 0 }]);
  }

  /** The storage of a member or element that starts this many bits further on. */
  advance(bits: number): Storage {
    return new Storage(this.frame, this.pieces, this.start + bits);
  }

  /** Undefined unless an object of this size lies whole in memory. */
  address(size: number): bigint | undefined {
    const wanted = Math.max(size * 8, 1);
    const [{ place, bits, bitOffset }] = this.parts(wanted);
    if (place.kind !== 'memory' || bits < wanted || bitOffset % 8 !== 0) return undefined;
    return BigInt.asUintN(64, place.address + BigInt(bitOffset / 8));
  }

  /** The bytes of memory that hold any of the object's first `bits`, each stretch with the bit at which it starts. */
  extents(bits: number): { address: Address; size: number; shift: number }[] {
    return this.parts(bits).flatMap((part) => {
      if (part.place.kind !== 'memory') return [];
      const { address, length, shift } = bytesOf(part.place.address, part);
      return { address: toAddress(address), size: length, shift };
    });
  }

  /** Why no part of an object of this size can be had, if that is so. */
  absence(size: number): string | undefined {
    const places = this.parts(Math.max(size * 8, 1)).map(({ place }) => place);
    return places.every((place) => place.kind === 'missing') ? places[0].reason : undefined;
  }

  /** Throws `UnavailableValue`. */
  read(bits: number): bigint {
    return this.parts(bits).reduceRight(
      (value, part) => (value << BigInt(part.bits)) | BigInt.asUintN(part.bits, this.readPart(part)),
      0n,
    );
  }

  /** Throws an `InputError`, with nothing changed, if some part cannot be written. */
  write(bits: number, value: bigint): void {
    let done = 0;
    const writes = this.parts(bits).map((part) => {
      const write = this.prepareWrite(part, value >> BigInt(done));
      done += part.bits;
      return write;
    });
    for (const write of writes) write();
  }

  /** The pieces, cut to the object's first `bits`. There is at least one. */
  private parts(bits: number): Piece[] {
    const parts: Piece[] = [];
    let skip = this.start;
    let wanted = bits;
    for (const piece of this.pieces) {
      const taken = Math.min(wanted, piece.bits - skip);
      // A negative index reaches before an array, which only memory allows.
      if (taken > 0 && (skip >= 0 || piece.place.kind === 'memory')) {
        parts.push({ place: piece.place, bits: taken, bitOffset: piece.bitOffset + skip });
        wanted -= taken;
      }
      skip = Math.max(skip - piece.bits, 0);
    }
    const rest: Piece = { place: { kind: 'missing', reason: OPTIMISED_OUT }, bits: wanted, bitOffset: 0 };
    return wanted > 0 || parts.length === 0 ? [...parts, rest] : parts;
  }

  private readPart(part: Piece): bigint {
    const { place, bitOffset } = part;
    if (place.kind === 'missing') throw new UnavailableValue(place.reason);
    if (place.kind === 'value') return place.value >> BigInt(bitOffset);
    if (place.kind === 'register') return this.register(place.register).read(this.frame.registers) >> BigInt(bitOffset);
    const { address, length, shift } = bytesOf(place.address, part);
    const bytes = this.frame.thread.process.space.peek(toAddress(address), length);
    if (bytes.length < length) throw new UnavailableValue(`cannot read ${hex(address)}`);
    return fromLittleEndian(bytes) >> BigInt(shift);
  }

  private prepareWrite(part: Piece, value: bigint): () => void {
    const { place, bits, bitOffset } = part;
    const { registers, thread } = this.frame;
    const inserted = (old: bigint, shift: number): bigint =>
      old ^ (BigInt.asUintN(bits, (old >> BigInt(shift)) ^ value) << BigInt(shift));
    if (place.kind === 'memory') {
      const { space } = thread.process;
      const { address, length, shift } = bytesOf(place.address, part);
      const peek = (): Uint8Array => space.peek(toAddress(address), length);
      if (peek().length < length) throw new InputError(`Nothing is mapped at ${hex(address)}.`);
      return () => space.poke(toAddress(address), toLittleEndian(inserted(fromLittleEndian(peek()), shift), length));
    }
    const register = place.kind === 'register' && RegisterMap.of(this.frame.instructionSet).dwarf(place.register);
    if (!register || bitOffset + bits > register.bits) {
      throw new InputError('The compiler has optimised this away, so it cannot be set. Build with -O0.');
    }
    if (registers !== thread.registers) {
      throw new InputError(`This lives in ${register.name}, which can be set only in the innermost frame.`);
    }
    return () => register.write(registers, inserted(register.read(registers), bitOffset));
  }

  private register(number: number): NamedRegister {
    const register = RegisterMap.of(this.frame.instructionSet).dwarf(number);
    if (!register || !this.frame.isRecovered(register)) throw new UnavailableValue(OPTIMISED_OUT);
    return register;
  }
}

function bytesOf(base: bigint, { bits, bitOffset }: Piece): { address: bigint; length: number; shift: number } {
  const first = Math.floor(bitOffset / 8);
  const shift = bitOffset - first * 8;
  return { address: base + BigInt(first), length: Math.ceil((shift + bits) / 8), shift };
}
