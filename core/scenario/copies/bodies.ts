import { readCloneName } from '../../image/clone-names';
import { At, Tag } from '../../image/dwarf/constants';
import { descendants, isFromGcc, symbolName } from '../../image/dwarf/debug-info';
import { hasCode } from '../../image/dwarf/functions';
import type { ElfImage } from '../../image/elf';
import { directTarget } from '../../static-analysis/control-flow';
import { instructionsIn } from '../../static-analysis/flow-graph';
import type { Address, AddressRange } from '../../support/architecture';
import type { CompiledCode } from './compiled-code';
import type { Doubt } from './copy';

/** What keeps the visits to an out-of-line body's first instruction from being the calls of its function. */
export function doubtsAboutBody(
  { image, lifted }: CompiledCode,
  address: Address,
  ranges: readonly AddressRange[],
): Doubt[] {
  const startsWithLoop = [...instructionsIn(lifted, ranges)].some(
    (each) => each.flow.kind !== 'call' && directTarget(each) === address,
  );
  return [
    ...(isFolded(image, address) ? [{ address, kind: 'folded' } as const] : []),
    ...(startsWithLoop ? [{ address, kind: 'lapped-body' } as const] : []),
    ...splitDwarfAt(image, address),
  ];
}

export function splitDwarfAt({ debug }: ElfImage, address: Address): Doubt[] {
  const header = debug.unitAt(address)?.header;
  return header?.has(At.DwoName) || header?.has(At.GnuDwoName) ? [{ address, kind: 'split-dwarf' }] : [];
}

/** GCC lets one body serve identical functions. It then describes all but one of them as having no code, and not as inlined. */
function isFolded({ debug, symbols }: ElfImage, address: Address): boolean {
  const unit = debug.unitAt(address);
  if (!unit || !isFromGcc(unit)) return false;
  const names = new Set(
    symbols.all.filter((each) => each.address === address).map(({ name }) => readCloneName(name).original),
  );
  if (names.size < 2) return false;
  const functions = descendants(unit.root(), [Tag.Subprogram]).filter((entry) => names.has(symbolName(entry) ?? ''));
  const described = new Set(functions.filter(hasCode).flatMap((entry) => entry.origins()));
  return functions.some((entry) => !described.has(entry) && !entry.flag(At.Declaration) && !entry.has(At.Inline));
}
