import { type ByteReader, DamagedData, unlessDamaged } from '../byte-reader';
import { type At, AttributeForm, type Tag } from './constants';

/** The shape that many entries share. */
export interface Abbreviation {
  readonly tag: Tag;
  readonly hasChildren: boolean;
  readonly attributes: readonly { readonly name: At; readonly form: AttributeForm; readonly constant?: bigint }[];
}

const MAX_ATTRIBUTES = 64;

/** Reads only as far as it must, since a unit's first entry is often all that is wanted of it. */
export class AbbreviationTable {
  private readonly known = new Map<number, Abbreviation>();
  private ended = false;

  constructor(private readonly reader: ByteReader) {}

  get(code: number): Abbreviation {
    for (;;) {
      const abbreviation = this.known.get(code);
      if (abbreviation) return abbreviation;
      if (this.ended) throw new DamagedData('an unknown abbreviation');
      this.readNext();
    }
  }

  uses(wanted: AttributeForm): boolean {
    unlessDamaged(() => {
      while (!this.ended) this.readNext();
    });
    return [...this.known.values()].some(({ attributes }) => attributes.some(({ form }) => form === wanted));
  }

  private readNext(): void {
    const { reader } = this;
    // It stays so if this entry is the last, or is damaged.
    this.ended = true;
    const code = reader.uleb();
    if (code === 0) return;
    const tag = reader.uleb();
    const hasChildren = reader.u8() !== 0;
    const attributes: Abbreviation['attributes'][number][] = [];
    for (let name = reader.uleb(), form = reader.uleb(); name !== 0; name = reader.uleb(), form = reader.uleb()) {
      if (attributes.length === MAX_ATTRIBUTES) throw new DamagedData('too many attributes');
      attributes.push({ name, form, constant: form === AttributeForm.ImplicitConstant ? reader.bigSleb() : undefined });
    }
    this.known.set(code, { tag, hasChildren, attributes });
    this.ended = false;
  }
}
