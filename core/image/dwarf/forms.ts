import { type ByteReader, DamagedData, stringAt } from '../byte-reader';
import { AttributeForm } from './constants';
import type { DwarfSections } from './sections';

/** What an attribute's number means. `data` is a constant that is signed or not as its use says. */
// prettier-ignore
export type FormClass =
  | 'address' | 'address-index' | 'data' | 'signed' | 'unsigned' | 'block' | 'string' | 'string-offset'
  | 'line-string-offset' | 'string-index' | 'unit-reference' | 'section-reference' | 'signature' | 'section-offset'
  | 'list-index' | 'elsewhere';

export interface Attribute {
  readonly class: FormClass;
  /** Rounded above 2^53. */
  readonly value: number;
  /** Where the stored bytes start and end, without a block's length. */
  readonly start: number;
  readonly end: number;
}

/** How a value is stored: in so many bytes, or in one of these ways. */
type Storage = number | 'offset' | 'uleb' | 'sleb' | 'string';

// prettier-ignore
const FORMS = new Map<AttributeForm, readonly [FormClass, Storage]>([
  [AttributeForm.Address, ['address', 8]], [AttributeForm.AddressIndex, ['address-index', 'uleb']],
  [AttributeForm.AddressIndex1, ['address-index', 1]], [AttributeForm.AddressIndex2, ['address-index', 2]],
  [AttributeForm.AddressIndex3, ['address-index', 3]], [AttributeForm.AddressIndex4, ['address-index', 4]],
  [AttributeForm.Data1, ['data', 1]], [AttributeForm.Data2, ['data', 2]], [AttributeForm.Data4, ['data', 4]], [AttributeForm.Data8, ['data', 8]],
  [AttributeForm.Data16, ['data', 16]], [AttributeForm.Flag, ['data', 1]], [AttributeForm.FlagPresent, ['data', 0]],
  [AttributeForm.SignedData, ['signed', 'sleb']], [AttributeForm.UnsignedData, ['unsigned', 'uleb']],
  [AttributeForm.Block1, ['block', 1]], [AttributeForm.Block2, ['block', 2]], [AttributeForm.Block4, ['block', 4]],
  [AttributeForm.Block, ['block', 'uleb']], [AttributeForm.Expression, ['block', 'uleb']],
  [AttributeForm.String, ['string', 'string']], [AttributeForm.StringOffset, ['string-offset', 'offset']],
  [AttributeForm.LineStringOffset, ['line-string-offset', 'offset']], [AttributeForm.StringIndex, ['string-index', 'uleb']],
  [AttributeForm.StringIndex1, ['string-index', 1]], [AttributeForm.StringIndex2, ['string-index', 2]],
  [AttributeForm.StringIndex3, ['string-index', 3]], [AttributeForm.StringIndex4, ['string-index', 4]],
  [AttributeForm.Reference1, ['unit-reference', 1]], [AttributeForm.Reference2, ['unit-reference', 2]],
  [AttributeForm.Reference4, ['unit-reference', 4]], [AttributeForm.Reference8, ['unit-reference', 8]],
  [AttributeForm.UnsignedReference, ['unit-reference', 'uleb']], [AttributeForm.SectionReference, ['section-reference', 'offset']],
  [AttributeForm.SignatureReference, ['signature', 8]], [AttributeForm.SectionOffset, ['section-offset', 'offset']],
  [AttributeForm.LocationListIndex, ['list-index', 'uleb']], [AttributeForm.RangeListIndex, ['list-index', 'uleb']],
  // These refer to other files.
  [AttributeForm.SupplementReference4, ['elsewhere', 4]], [AttributeForm.SupplementReference8, ['elsewhere', 8]],
  [AttributeForm.SupplementString, ['elsewhere', 'offset']], [AttributeForm.GnuSupplementReference, ['elsewhere', 'offset']],
  [AttributeForm.GnuSupplementString, ['elsewhere', 'offset']], [AttributeForm.GnuAddressIndex, ['elsewhere', 'uleb']],
  [AttributeForm.GnuStringIndex, ['elsewhere', 'uleb']],
]);

export function readAttribute(reader: ByteReader, form: AttributeForm, offsetSize: number): Attribute {
  const known = FORMS.get(form === AttributeForm.Indirect ? reader.uleb() : form);
  if (!known) throw new DamagedData('an unknown form');
  const [formClass, storage] = known;
  let start = reader.offset;
  const value = readStored(reader, storage === 'offset' ? offsetSize : storage);
  if (formClass === 'block') start = reader.skip(value);
  return { class: formClass, value, start, end: reader.offset };
}

function readStored(reader: ByteReader, storage: Exclude<Storage, 'offset'>): number {
  // A flag that takes no room is there to say yes.
  if (typeof storage === 'number') return storage === 0 ? 1 : reader.uint(storage);
  if (storage !== 'string') return storage === 'uleb' ? reader.uleb() : reader.sleb();
  while (reader.u8() !== 0);
  return 0;
}

/** The text of an attribute that was read from `bytes`, unless it is an index. */
export function directString(attribute: Attribute, bytes: Uint8Array, sections: DwarfSections): string | undefined {
  if (attribute.class === 'string') return stringAt(bytes, attribute.start);
  if (attribute.class === 'string-offset') return stringAt(sections.bytes('.debug_str'), attribute.value);
  if (attribute.class === 'line-string-offset') return stringAt(sections.bytes('.debug_line_str'), attribute.value);
  return undefined;
}
