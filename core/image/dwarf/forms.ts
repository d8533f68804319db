import { type ByteReader, DamagedData, stringAt } from '../byte-reader';
import { Form } from './constants';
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
const FORMS = new Map<Form, readonly [FormClass, Storage]>([
  [Form.Address, ['address', 8]], [Form.AddressIndex, ['address-index', 'uleb']],
  [Form.AddressIndex1, ['address-index', 1]], [Form.AddressIndex2, ['address-index', 2]],
  [Form.AddressIndex3, ['address-index', 3]], [Form.AddressIndex4, ['address-index', 4]],
  [Form.Data1, ['data', 1]], [Form.Data2, ['data', 2]], [Form.Data4, ['data', 4]], [Form.Data8, ['data', 8]],
  [Form.Data16, ['data', 16]], [Form.Flag, ['data', 1]], [Form.FlagPresent, ['data', 0]],
  [Form.SignedData, ['signed', 'sleb']], [Form.UnsignedData, ['unsigned', 'uleb']],
  [Form.Block1, ['block', 1]], [Form.Block2, ['block', 2]], [Form.Block4, ['block', 4]],
  [Form.Block, ['block', 'uleb']], [Form.Expression, ['block', 'uleb']],
  [Form.String, ['string', 'string']], [Form.StringOffset, ['string-offset', 'offset']],
  [Form.LineStringOffset, ['line-string-offset', 'offset']], [Form.StringIndex, ['string-index', 'uleb']],
  [Form.StringIndex1, ['string-index', 1]], [Form.StringIndex2, ['string-index', 2]],
  [Form.StringIndex3, ['string-index', 3]], [Form.StringIndex4, ['string-index', 4]],
  [Form.Reference1, ['unit-reference', 1]], [Form.Reference2, ['unit-reference', 2]],
  [Form.Reference4, ['unit-reference', 4]], [Form.Reference8, ['unit-reference', 8]],
  [Form.UnsignedReference, ['unit-reference', 'uleb']], [Form.SectionReference, ['section-reference', 'offset']],
  [Form.SignatureReference, ['signature', 8]], [Form.SectionOffset, ['section-offset', 'offset']],
  [Form.LocationListIndex, ['list-index', 'uleb']], [Form.RangeListIndex, ['list-index', 'uleb']],
  // These refer to other files.
  [Form.SupplementReference4, ['elsewhere', 4]], [Form.SupplementReference8, ['elsewhere', 8]],
  [Form.SupplementString, ['elsewhere', 'offset']], [Form.GnuSupplementReference, ['elsewhere', 'offset']],
  [Form.GnuSupplementString, ['elsewhere', 'offset']], [Form.GnuAddressIndex, ['elsewhere', 'uleb']],
  [Form.GnuStringIndex, ['elsewhere', 'uleb']],
]);

export function readAttribute(reader: ByteReader, form: Form, offsetSize: number): Attribute {
  const known = FORMS.get(form === Form.Indirect ? reader.uleb() : form);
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
