import { threadLocalBlockOffset } from '../cpu/thread-local-layout';
import { Protection } from '../memory/address-space';
import { Quota, LimitError, MAX_IMAGE_BYTES, MAX_LAYOUT_STEPS } from './limits';
import { IMAGE_TOO_LARGE } from './output';
import { alignUp, type AssemblySection, type Block } from './sections';
import { AssemblyError } from './target';
import type { Workspace } from './workspace';

export const CODE_START = 0x400000;
const PAGE_SIZE = 4096;
const { None, Read, Write, Execute } = Protection;
const SEGMENT_ORDER = [Read | Execute, Read, Read | Write, Read | Write | Execute];

export interface SectionLayout {
  /** The sections of each segment, in address order. */
  readonly segments: readonly (readonly AssemblySection[])[];
  readonly threadLocals: readonly AssemblySection[];
  readonly unloaded: readonly AssemblySection[];
}

/** Gives every block its address, measuring branches and gaps again until nothing moves. */
export function layOut(workspace: Workspace): SectionLayout {
  const sections = [...workspace.output.sections.values()].sort((a, b) => rank(a) - rank(b));
  const shared = sections.filter(({ flags }) => !flags.threadLocal);
  const layout = {
    segments: SEGMENT_ORDER.map((protection) => shared.filter(({ flags }) => flags.protection === protection)),
    threadLocals: sections.filter(({ flags }) => flags.threadLocal),
    unloaded: shared.filter(({ flags }) => flags.protection === None),
  };
  const chains = sections.map((section) => ({ section, blocks: numbered(section.blocks()) }));
  const blockCount = chains.reduce((sum, { blocks }) => sum + blocks.length, 0);
  const steps = new Quota(
    MAX_LAYOUT_STEPS + 8 * blockCount,
    () => 'The addresses do not settle: sizes here depend on each other',
  );
  workspace.evaluator.stage = 'placing';
  for (let pass = 0, moved = true; moved; pass++) {
    steps.spend(blockCount + 100);
    moved = pass === 0;
    for (const { section, blocks } of chains) moved = measure(workspace, section, blocks, pass === 0) || moved;
    if (sections.reduce((sum, { size }) => sum + size, 0) > MAX_IMAGE_BYTES) throw new LimitError(IMAGE_TOO_LARGE);
    if (placeSections(workspace, layout) > CODE_START + 2 * MAX_IMAGE_BYTES) throw new LimitError(IMAGE_TOO_LARGE);
  }
  workspace.evaluator.stage = 'final';
  return layout;
}

function rank({ name, flags }: AssemblySection): number {
  return flags.zeroed ? 2 : name === '.got' ? 1 : 0;
}

function numbered(blocks: Block[]): Block[] {
  let region = 0;
  blocks.forEach((block, index) => {
    block.index = index;
    block.region = region;
    if (block.tail?.aligns) region++;
  });
  return blocks;
}

/** One pass over a section. Tells whether any tail changed its size. */
function measure(
  workspace: Workspace,
  section: AssemblySection,
  blocks: readonly Block[],
  firstPass: boolean,
): boolean {
  let offset = 0;
  let changed = false;
  for (const block of blocks) {
    section.stretch = offset - block.offset;
    block.offset = offset;
    if (block.tail) {
      let size = 0;
      try {
        size = block.tail.measure(firstPass);
      } catch (error) {
        // If it is still wrong at the final addresses, writing its bytes reports that.
        if (!(error instanceof AssemblyError)) throw error;
      }
      if (size !== block.tailSize) {
        changed = true;
        workspace.site = block.tail.site;
      }
      if (size > MAX_IMAGE_BYTES) throw new LimitError(IMAGE_TOO_LARGE);
      block.tailSize = size;
    }
    offset += block.size + block.tailSize;
  }
  section.stretch = 0;
  section.size = offset;
  return changed;
}

/** Gives the address at which the image ends. */
function placeSections({ target, evaluator }: Workspace, { segments, threadLocals }: SectionLayout): number {
  const end = segments.reduce((start, sections) => placeInTurn(sections, alignUp(start, PAGE_SIZE)), CODE_START);
  const size = placeInTurn(threadLocals, 0);
  const alignment = threadLocals.reduce((most, section) => Math.max(most, section.alignment), 1);
  const layout = target.instructionSet.convention.threadLocals;
  evaluator.threadLocalOffset = threadLocalBlockOffset(layout, { address: 0, size, alignment });
  return end + size;
}

function placeInTurn(sections: readonly AssemblySection[], start: number): number {
  return sections.reduce((address, section) => {
    section.address = alignUp(address, section.alignment);
    return section.address + section.size;
  }, start);
}
