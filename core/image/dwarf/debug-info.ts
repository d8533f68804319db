import type { Address, AddressRange } from '../../support/architecture';
import { cached, lazy } from '../lazy';
import { RangeIndex } from '../range-index';
import { At, Tag } from './constants';
import { type DebugEntry, indexedAddress, type DwarfUnit } from './entry';
import { evaluateNumber, type DwarfContext, NO_PROGRAM, unlessUnavailable } from './expression';
import { covers, rangesOf } from './lists';
import type { DwarfSections } from './sections';
import { readUnits } from './units';

const NAMING_SCOPES = [Tag.Namespace, Tag.StructureType, Tag.ClassType, Tag.UnionType, Tag.EnumerationType];
const MAX_QUALIFIERS = 32;

type Owned<T> = AddressRange & { readonly owner: T };

/** Finds functions, blocks and variables. A unit's entries are read only when something in it is asked for. */
export class DebugInfo {
  readonly units = lazy(() => readUnits(this.sections));
  private readonly unitIndex = lazy(() => indexByRange(this.units(), (unit) => unit.header));
  private readonly functionIndexes = new Map<DwarfUnit, RangeIndex<Owned<DebugEntry>>>();
  private readonly globals = new Map<DwarfUnit, readonly DebugEntry[]>();
  private readonly globalsByName = lazy(() => this.indexGlobals());

  constructor(private readonly sections: DwarfSections) {}

  unitAt(address: Address): DwarfUnit | undefined {
    return this.unitIndex().at(address)?.owner;
  }

  /** The function that holds an address, and then the blocks and inlined calls that do, outermost first. */
  scopesAt(address: Address): DebugEntry[] {
    const unit = this.unitAt(address);
    if (!unit) return [];
    const functions = cached(this.functionIndexes, unit, () =>
      indexByRange(descendants(unit.root(), [Tag.Subprogram]), (entry) => entry),
    );
    const outermost = functions.at(address)?.owner;
    return outermost ? [outermost, ...scopesWithin(outermost, address)] : [];
  }

  /** The function that holds an address, and then the calls inlined there, outermost first. */
  functionsAt(address: Address): DebugEntry[] {
    return this.scopesAt(address).filter(({ tag }) => tag !== Tag.LexicalBlock);
  }

  /** The variables that a unit defines outside functions. */
  globalsOf(unit: DwarfUnit): readonly DebugEntry[] {
    const within = (scope: DebugEntry): DebugEntry[] =>
      scope.children.flatMap((entry) => {
        if (entry.tag === Tag.Namespace) return within(entry);
        return entry.tag === Tag.Variable && !entry.flag(At.Declaration) && entry.name ? [entry] : [];
      });
    return cached(this.globals, unit, () => within(unit.root()));
  }

  /** A variable of any unit, by its qualified name. One that other units can see comes before a static one. */
  global(name: string): DebugEntry | undefined {
    return this.globalsByName().get(name);
  }

  /** The variable that a symbol stands for. Statics of several units can share a name, so the address decides. */
  variableFor(name: string, address: Address): DebugEntry | undefined {
    const named = this.units().flatMap((unit) => this.globalsOf(unit).filter((entry) => symbolName(entry) === name));
    return (
      named.find((entry) => linkedAddress(entry) === address) ??
      (named.length === 1 && !named[0].has(At.Location) ? named[0] : undefined)
    );
  }

  private indexGlobals(): Map<string | undefined, DebugEntry> {
    const all = this.units().flatMap((unit) => this.globalsOf(unit));
    const external = all.filter((entry) => entry.inherited(At.External));
    return new Map([...external, ...all].reverse().map((entry) => [qualifiedName(entry), entry]));
  }
}

function indexByRange<T>(owners: readonly T[], entryOf: (owner: T) => DebugEntry): RangeIndex<Owned<T>> {
  return new RangeIndex(
    owners.flatMap((owner) => rangesOf(entryOf(owner)).map(({ start, end }) => ({ start, end, owner }))),
  );
}

/** A global's address as its symbol gives it, which for a thread-local is its offset. */
function linkedAddress(variable: DebugEntry): Address | undefined {
  const expression = variable.block(At.Location);
  const context: DwarfContext = {
    ...NO_PROGRAM,
    threadLocal: (offset) => offset,
    indexedAddress: (index) => BigInt(indexedAddress(variable.unit, index)),
  };
  return expression && unlessUnavailable(() => Number(evaluateNumber(expression, context)));
}

function scopesWithin(scope: DebugEntry, address: Address): DebugEntry[] {
  for (const child of scope.childrenTagged(Tag.LexicalBlock, Tag.InlinedSubroutine)) {
    if (covers(child, address)) return [child, ...scopesWithin(child, address)];
    // A block with no code of its own may still hold some that have.
    const inner = child.tag === Tag.LexicalBlock && rangesOf(child).length === 0 ? scopesWithin(child, address) : [];
    if (inner.length > 0) return [child, ...inner];
  }
  return [];
}

export function descendants(scope: DebugEntry, tags: readonly Tag[], found: DebugEntry[] = []): DebugEntry[] {
  for (const child of scope.children) {
    if (tags.includes(child.tag)) found.push(child);
    descendants(child, tags, found);
  }
  return found;
}

/** With its namespaces and classes, as in `std::thread::spawn`. */
export function qualifiedName(entry: DebugEntry): string | undefined {
  const { name } = entry;
  if (name === undefined) return undefined;
  const parts = [name];
  let scope = entry.origins().at(-1)?.parent;
  for (; scope && NAMING_SCOPES.includes(scope.tag) && parts.length < MAX_QUALIFIERS; scope = scope.parent) {
    parts.unshift(scope.name ?? '(anonymous)');
  }
  return parts.join('::');
}

export function symbolName(entry: DebugEntry): string | undefined {
  return entry.inherited(At.LinkageName)?.string(At.LinkageName) ?? entry.name;
}

export function isFromGcc(unit: DwarfUnit): boolean {
  return unit.header.string(At.Producer)?.startsWith('GNU') ?? false;
}

/**
 * By the last `-O` among the compiler's recorded options. Without one, variables that move about give it away, and
 * so do descriptions of calls, which LLVM writes only when it optimises.
 */
export function isOptimised(unit: DwarfUnit): boolean {
  const level = unit.header
    .string(At.Producer)
    ?.match(/ -O\w*/g)
    ?.at(-1);
  if (level) return level !== ' -O0';
  const describesCalls = (entry: DebugEntry): boolean => entry.has(At.AllCalls) || entry.has(At.GnuAllCalls);
  if (!isFromGcc(unit) && descendants(unit.root(), [Tag.Subprogram]).some(describesCalls)) return true;
  const variables = descendants(unit.root(), [Tag.Variable, Tag.FormalParameter]);
  return variables.some((entry) => entry.has(At.Location) && !entry.block(At.Location));
}

/** Where a function is entered. Compilers list its cold parts after that. */
export function entryAddress(routine: DebugEntry): Address | undefined {
  return rangesOf(routine).at(0)?.start;
}
