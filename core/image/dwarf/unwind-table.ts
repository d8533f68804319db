import type { Address, AddressRange } from '../../support/architecture';
import { ByteReader, DamagedData, unlessDamaged } from '../byte-reader';
import type { UnwindTable } from '../image';
import { cached, lazy } from '../lazy';
import { RangeIndex } from '../range-index';
import { type CfaProgram, unwindRowAt } from './cfa-program';
import { type DwarfSections, readUnitLength } from './sections';

export interface FrameSection {
  readonly bytes: Uint8Array;
  /** Where `.eh_frame` is loaded. `.debug_frame` has no address, and refers to its CIEs in another way. */
  readonly address?: Address;
}

interface CommonEntry extends Omit<CfaProgram, 'start' | 'instructions'> {
  readonly pointerEncoding: number;
  readonly augmented: boolean;
}

interface Routine extends AddressRange {
  readonly common: CommonEntry;
  readonly instructions: Uint8Array;
}

const ABSOLUTE_POINTER = 0x00;
const PC_RELATIVE = 0x10;
const SIGNED = 0x08;

/** Reads `.eh_frame` and `.debug_frame` on first use. */
export function createUnwindTable(sections: DwarfSections, ehFrame: () => FrameSection | undefined): UnwindTable {
  const routines = lazy(() => {
    const all = [{ bytes: sections.bytes('.debug_frame') }, ehFrame()].flatMap((one) => (one ? readRoutines(one) : []));
    return new RangeIndex(all.filter(({ start }) => sections.holdsCode(start)));
  });
  return {
    at(address) {
      const routine = routines().at(address);
      return (
        routine && unwindRowAt({ ...routine.common, start: routine.start, instructions: routine.instructions }, address)
      );
    },
  };
}

/** Where `.eh_frame` is, by the header that the `PT_GNU_EH_FRAME` segment holds. */
export function ehFrameAddress(header: Uint8Array, address: Address): Address {
  const encoding = new ByteReader(header, 1).u8();
  return readPointer(new ByteReader(header, 4), encoding, address);
}

function readRoutines(section: FrameSection): Routine[] {
  const routines: Routine[] = [];
  const commons = new Map<number, CommonEntry | undefined>();
  const commonAt = (offset: number): CommonEntry | undefined =>
    cached(commons, offset, () => unlessDamaged(() => readCommonEntry(new ByteReader(section.bytes, offset))));
  const reader = new ByteReader(section.bytes);
  while (!reader.done) {
    const entry = unlessDamaged(() => readUnitLength(reader));
    if (!entry || entry.body.done) break;
    const { body, offsetSize } = entry;
    unlessDamaged(() => {
      const here = body.offset;
      const id = body.uint(offsetSize);
      const isCommon = section.address === undefined ? id >= 0xffffffff : id === 0;
      const common = isCommon ? undefined : commonAt(section.address === undefined ? id : here - id);
      if (!common) return;
      const start = readPointer(body, common.pointerEncoding, section.address);
      const end = start + readPointer(body, common.pointerEncoding & 0x0f);
      if (common.augmented) body.skip(body.uleb());
      routines.push({ start, end, common, instructions: body.rest() });
    });
  }
  return routines;
}

function readCommonEntry(reader: ByteReader): CommonEntry {
  const { body, offsetSize } = readUnitLength(reader);
  body.skip(offsetSize);
  const version = body.u8();
  const augmentation = body.string();
  if (version >= 4) body.skip(2);
  const codeAlignment = body.uleb();
  const dataAlignment = body.sleb();
  const returnColumn = version === 1 ? body.u8() : body.uleb();
  const augmented = augmentation.startsWith('z');
  let pointerEncoding = ABSOLUTE_POINTER;
  if (augmented) {
    const data = body.window(body.uleb());
    for (const letter of augmentation) {
      if (letter === 'R') pointerEncoding = data.u8();
      else if (letter === 'L') data.skip(1);
      else if (letter === 'P') readPointer(data, data.u8() & 0x0f);
    }
  }
  const signalFrame = augmentation.includes('S');
  const initialInstructions = body.rest();
  return { codeAlignment, dataAlignment, returnColumn, signalFrame, initialInstructions, pointerEncoding, augmented };
}

function readPointer(reader: ByteReader, encoding: number, sectionAddress: Address = 0): Address {
  const application = encoding & 0xf0;
  if (application !== ABSOLUTE_POINTER && application !== PC_RELATIVE) throw new DamagedData('unknown pointer base');
  const base = application === PC_RELATIVE ? sectionAddress + reader.offset : 0;
  const format = encoding & 0x07;
  if (format > 4) throw new DamagedData('unknown pointer format');
  if (format === 1) return base + (encoding & SIGNED ? reader.sleb() : reader.uleb());
  const size = format === 0 ? 8 : 1 << (format - 1);
  return base + (encoding & SIGNED ? reader.int(size) : reader.uint(size));
}
