import { At, Encoding, Tag } from './constants';
import type { DebugEntry } from './entry';
import { evaluateNumber, NO_PROGRAM, unlessUnavailable } from './expression';
import { POINTERS, QUALIFIERS, typeName } from './type-name';

/** A type with its typedefs and qualifiers seen through. They stay in its name. */
export type Type = TypeShape & {
  /** As C spells it, around a declarator such as `*`. */
  name(declarator?: string): string;
};

/** Sizes are in bytes. */
export type TypeShape = { readonly size: number } & (
  | { readonly kind: 'opaque' | 'function' }
  | { readonly kind: 'integer' | 'character' | 'boolean'; readonly signed: boolean }
  /** `extended` is the x87's 80 bits where the architecture has them. */
  | { readonly kind: 'float' | 'complex'; readonly extended: boolean }
  | { readonly kind: 'enum'; readonly signed: boolean; enumerators(): Enumerator[] }
  | { readonly kind: 'pointer'; readonly isReference?: boolean; target(): Type }
  | { readonly kind: 'array'; readonly element: Type; readonly length?: number }
  | { readonly kind: 'record'; members(): Member[]; variants(): Variants | undefined }
);

export interface Enumerator {
  readonly name: string;
  readonly value: bigint;
}

export interface Member {
  /** Absent for an anonymous struct or union, and for a base class, whose members count as the record's own. */
  readonly name?: string;
  readonly type: Type;
  readonly bitOffset: number;
  /** For a bit field. */
  readonly bits?: number;
}

/** A Rust enum: the value of one member picks another. A case without a value is the default. */
export interface Variants {
  readonly discriminant?: Member;
  readonly cases: readonly { readonly value?: bigint; readonly member: Member }[];
}

/** Works out an attribute that depends on the running program: the bound of a variable-length array. */
export type DynamicBound = (subrange: DebugEntry, name: At) => number | undefined;

const MAX_DEPTH = 32;
const MAX_SCALAR_SIZE = 16;
const OPAQUE: TypeShape = { kind: 'opaque', size: 0 };

export class TypeReader {
  constructor(private readonly dynamicBound: DynamicBound = () => undefined) {}

  /** No entry means `void`. */
  read(entry: DebugEntry | undefined, depth = 0): Type {
    return {
      ...this.shapeOf(entry, depth),
      name: (declarator) => typeName(entry, (array) => this.dimensions(array), declarator),
    };
  }

  private shapeOf(entry: DebugEntry | undefined, depth: number): TypeShape {
    if (!entry || depth > MAX_DEPTH) return OPAQUE;
    const { tag } = entry;
    if (entry.has(At.Signature)) return this.shapeOf(entry.reference(At.Signature), depth + 1);
    if (tag === Tag.Typedef || QUALIFIERS.has(tag)) return this.shapeOf(entry.type, depth + 1);
    if (POINTERS.has(tag)) {
      return { kind: 'pointer', size: 8, isReference: tag !== Tag.PointerType, target: () => this.read(entry.type) };
    }
    const size = natural(entry.number(At.ByteSize)) ?? 0;
    switch (tag) {
      case Tag.BaseType:
        return baseShape(entry, size);
      case Tag.SubroutineType:
        return { kind: 'function', size: 0 };
      case Tag.EnumerationType:
        return enumShape(entry, size, this.shapeOf(entry.type, depth + 1));
      case Tag.ArrayType:
        return this.dimensions(entry).reduceRight(arrayOf, this.read(entry.type, depth + 1));
      case Tag.StructureType:
      case Tag.ClassType:
      case Tag.UnionType:
        if (entry.flag(At.Declaration)) return OPAQUE;
        return { kind: 'record', size, members: () => this.members(entry), variants: () => this.variants(entry) };
      default:
        return OPAQUE;
    }
  }

  private dimensions(array: DebugEntry): (number | undefined)[] {
    const subranges = array.childrenTagged(Tag.SubrangeType).slice(0, MAX_DEPTH);
    return subranges.map((subrange) => {
      const name = subrange.has(At.Count) ? At.Count : At.UpperBound;
      const bound = subrange.number(name) ?? this.dynamicBound(subrange, name);
      return bound === undefined ? undefined : natural(name === At.Count ? bound : bound + 1);
    });
  }

  private members(record: DebugEntry): Member[] {
    return record
      .childrenTagged(Tag.Member, Tag.Inheritance)
      .filter((entry) => !entry.flag(At.Declaration))
      .flatMap((entry) => this.member(entry) ?? []);
  }

  /** Undefined where only the running program knows its place, as with a virtual base class. */
  private member(entry: DebugEntry): Member | undefined {
    const expression = entry.block(At.MemberLocation);
    const offset = expression
      ? unlessUnavailable(() => Number(evaluateNumber(expression, NO_PROGRAM, 0n)))
      : (entry.number(At.MemberLocation) ?? 0);
    if (offset === undefined) return undefined;
    const type = this.read(entry.type);
    const bits = natural(entry.number(At.BitSize));
    // The older way counts from the top bit of the field's container.
    const fromTop = entry.integer(At.BitOffset);
    const container = entry.number(At.ByteSize) ?? type.size;
    const within = fromTop === undefined ? 0 : container * 8 - Number(BigInt.asIntN(64, fromTop)) - (bits ?? 0);
    const bitOffset = natural(entry.number(At.DataBitOffset) ?? offset * 8 + within);
    if (bitOffset === undefined) return undefined;
    return { name: entry.name, type, bitOffset, bits: bits && Math.min(bits, MAX_SCALAR_SIZE * 8) };
  }

  private variants(record: DebugEntry): Variants | undefined {
    const part = record.childrenTagged(Tag.VariantPart).at(0);
    if (!part) return undefined;
    const discriminant = part.reference(At.Discriminant);
    return {
      discriminant: discriminant && this.member(discriminant),
      cases: part
        .childrenTagged(Tag.Variant)
        .flatMap((variant) =>
          this.members(variant).map((member) => ({ value: variant.integer(At.DiscriminantValue), member })),
        ),
    };
  }
}

export function arrayOf(element: Type, length: number | undefined): Type {
  const size = natural(element.size * (length ?? 0)) ?? 0;
  const name = (declarator = ''): string =>
    element.name(`${declarator.startsWith('*') ? `(${declarator})` : declarator}[${length ?? ''}]`);
  return { kind: 'array', element, length, size, name };
}

export function pointerTo(target: Type): Type {
  return { kind: 'pointer', size: 8, target: () => target, name: (declarator = '') => target.name(`*${declarator}`) };
}

/** Counts and sizes that cannot be right are treated as unknown. */
function natural(value: number | undefined): number | undefined {
  return value !== undefined && value >= 0 && value < 2 ** 48 ? value : undefined;
}

function baseShape(entry: DebugEntry, size: number): TypeShape {
  const encoding = entry.number(At.Encoding);
  const extended = !/128/.test(entry.name ?? '');
  if (encoding === Encoding.Complex) return size <= 2 * MAX_SCALAR_SIZE ? { kind: 'complex', size, extended } : OPAQUE;
  if (size === 0 || size > MAX_SCALAR_SIZE) return OPAQUE;
  if (encoding === Encoding.Float) return { kind: 'float', size, extended };
  const signed = encoding === Encoding.Signed || encoding === Encoding.SignedCharacter;
  const isCharacter = [Encoding.SignedCharacter, Encoding.UnsignedCharacter, Encoding.Unicode].includes(encoding ?? 0);
  return { kind: encoding === Encoding.Boolean ? 'boolean' : isCharacter ? 'character' : 'integer', size, signed };
}

function enumShape(entry: DebugEntry, ownSize: number, underlying: TypeShape): TypeShape {
  const size = ownSize || underlying.size;
  if (size === 0 || size > MAX_SCALAR_SIZE) return OPAQUE;
  const signed = 'signed' in underlying ? underlying.signed : entry.number(At.Encoding) !== Encoding.Unsigned;
  const enumerators = (): Enumerator[] =>
    entry.childrenTagged(Tag.Enumerator).map((enumerator) => ({
      name: enumerator.name ?? '?',
      value: (signed ? BigInt.asIntN : BigInt.asUintN)(size * 8, enumerator.integer(At.ConstValue) ?? 0n),
    }));
  return { kind: 'enum', size, signed, enumerators };
}
