import { At, Language, Tag } from './constants';
import { qualifiedName } from './debug-info';
import type { DebugEntry, DwarfUnit } from './entry';

/** Damaged types can refer to each other in circles, and a name could grow without end. */
const MAX_PARTS = 64;

export const KEYWORDS = new Map([
  [Tag.StructureType, 'struct'],
  [Tag.ClassType, 'class'],
  [Tag.UnionType, 'union'],
  [Tag.EnumerationType, 'enum'],
]);

export const QUALIFIERS = new Map([
  [Tag.ConstType, 'const'],
  [Tag.VolatileType, 'volatile'],
  [Tag.RestrictType, 'restrict'],
  [Tag.AtomicType, '_Atomic'],
]);

export const POINTERS = new Map([
  [Tag.PointerType, '*'],
  [Tag.ReferenceType, '&'],
  [Tag.RvalueReferenceType, '&&'],
]);

/** `DW_LANG_C89`, `C`, `C99`, `C11` and `C17`. */
const C_LANGUAGES = [0x01, 0x02, 0x0c, 0x1d, 0x2c];

export function isC(unit: DwarfUnit): boolean {
  return C_LANGUAGES.includes(unit.header.number(At.Language) ?? 0);
}

/** The lengths of an array type's dimensions, outermost first. */
export type Dimensions = (array: DebugEntry) => (number | undefined)[];

/** A type as C spells it, around a `declarator` such as `*` or `[3]`. No entry means `void`. */
export function typeName(type: DebugEntry | undefined, dimensions: Dimensions, declarator = ''): string {
  let parts = 0;
  const spell = (entry: DebugEntry | undefined, inner: string, qualifiers: readonly string[]): string => {
    const around = (name: string): string => [...qualifiers, name, inner].filter(Boolean).join(' ');
    if (!entry) return around('void');
    if (++parts > MAX_PARTS) return '…';
    const { tag } = entry;
    const language = entry.unit.header.number(At.Language) ?? 0;
    const qualifier = QUALIFIERS.get(tag);
    if (qualifier) return spell(entry.type, inner, [...new Set([...qualifiers, qualifier])]);
    const pointer = POINTERS.get(tag);
    if (pointer && !(language === Language.Rust && entry.name)) {
      return spell(entry.type, qualifiers.length > 0 ? `${pointer} ${around('')}` : pointer + inner, []);
    }
    const bound = /^[*&]/.test(inner) ? `(${inner})` : inner;
    if (tag === Tag.ArrayType) {
      const lengths = dimensions(entry).map((length) => `[${length ?? ''}]`);
      return spell(entry.type, bound + lengths.join(''), qualifiers);
    }
    if (tag === Tag.SubroutineType) {
      const parameters = entry
        .childrenTagged(Tag.FormalParameter, Tag.UnspecifiedParameters)
        .slice(0, MAX_PARTS)
        .map((parameter) => (parameter.tag === Tag.FormalParameter ? spell(parameter.type, '', []) : '...'));
      return spell(entry.type, `${bound}(${parameters.join(', ') || 'void'})`, []);
    }
    const name = qualifiedName(entry.reference(At.Signature) ?? entry);
    const keyword = name === undefined || isC(entry.unit) ? KEYWORDS.get(tag) : undefined;
    return around([keyword, name ?? '{...}'].filter(Boolean).join(' '));
  };
  return spell(type, declarator, []);
}
