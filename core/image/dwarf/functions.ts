import type { ElfImage } from '../elf';
import { cached } from '../lazy';
import { At, Tag } from './constants';
import { descendants, qualifiedName, symbolName } from './debug-info';
import type { DebugEntry } from './entry';
import { rangesOf } from './lists';
import { unitsNaming, unitsReferringTo } from './mentions';

export const FUNCTION_TAGS = [Tag.Subprogram, Tag.InlinedSubroutine];
const TEMPLATE_ARGUMENTS = /(?<!operator<?)<[^<>]*>/g;

export interface DeclaredPlace {
  readonly file?: string;
  readonly line: number;
  readonly column: number;
}

const byWord = new WeakMap<ElfImage, Map<string, readonly DebugEntry[]>>();

/** The bodies and inlined calls of all functions with this unqualified name. Only units that mention it are parsed. */
export function instancesCalled(image: ElfImage, word: string): readonly DebugEntry[] {
  const known = cached(byWord, image, () => new Map<string, readonly DebugEntry[]>());
  return cached(known, word, () => {
    const all = image.debug.units();
    const seen = new Set(unitsNaming(all, word));
    const found: DebugEntry[] = [];
    for (let units = [...seen]; units.length > 0;) {
      const entries = units
        .flatMap((unit) => descendants(unit.root(), FUNCTION_TAGS))
        .filter((entry) => plainName(entry) === word);
      for (const entry of entries) found.push(entry);
      const origins = entries.filter(({ tag }) => tag === Tag.Subprogram);
      units = unitsReferringTo(all, origins).filter((unit) => !seen.has(unit));
      for (const unit of units) seen.add(unit);
    }
    return found.filter(hasCode);
  });
}

/** GCC also describes an inlined call of which only the place is left. */
export function hasCode(entry: DebugEntry): boolean {
  return rangesOf(entry).length > 0 || entry.unit.sections.holdsCode(entry.address(At.EntryPc) ?? 0);
}

/** Without scopes and template arguments. */
export function plainName({ name }: DebugEntry): string | undefined {
  return name && withoutTemplateArguments(name);
}

/** With scopes, and without template arguments. */
export function pathOf(entry: DebugEntry): string {
  return withoutTemplateArguments(qualifiedName(entry) ?? '').replaceAll('(anonymous)::', '');
}

function withoutTemplateArguments(name: string): string {
  const shorter = name.includes('<') ? name.replaceAll('->', '').replace(TEMPLATE_ARGUMENTS, '') : name;
  return shorter === name ? name : withoutTemplateArguments(shorter);
}

const places = new WeakMap<DebugEntry, DeclaredPlace>();

/** Where the source defines the function. Its line is 0 if that is not recorded. */
export function declaredPlace({ lines }: ElfImage, entry: DebugEntry): DeclaredPlace {
  return cached(places, entry, () => {
    const number = (name: At): number => entry.inherited(name)?.number(name) ?? 0;
    const inFile = entry.inherited(At.DeclFile);
    const file = inFile && lines.linesOf(inFile.unit)?.files[number(At.DeclFile)];
    return { file, line: number(At.DeclLine), column: number(At.DeclColumn) };
  });
}

/** One definition in the source gives a header's function in each unit, a template's instances, and a constructor's variants. */
export function isSameFunction(image: ElfImage, one: DebugEntry, other: DebugEntry): boolean {
  if (plainName(one) !== plainName(other)) return false;
  if (isExternal(one) && isExternal(other) && symbolName(one) === symbolName(other)) return true;
  const [a, b] = [declaredPlace(image, one), declaredPlace(image, other)];
  if (a.line === 0 || b.line === 0) return symbolName(one) === symbolName(other);
  return a.line === b.line && a.file === b.file && (a.column === b.column || a.column === 0 || b.column === 0);
}

export function linkageOf(entry: DebugEntry): string | undefined {
  return entry.inherited(At.LinkageName)?.string(At.LinkageName);
}

export function isExternal(entry: DebugEntry): boolean {
  return entry.inherited(At.External)?.flag(At.External) ?? false;
}

/** The bodies and inlined calls that hold an entry, innermost first, up to the out-of-line body. */
export function enclosingFunctions(entry: DebugEntry): DebugEntry[] {
  const found: DebugEntry[] = [];
  for (let scope = entry; scope.tag !== Tag.Subprogram && scope.parent;) {
    scope = scope.parent;
    if (FUNCTION_TAGS.includes(scope.tag)) found.push(scope);
  }
  return found;
}

/** The out-of-line body in which an entry's code lies. */
export function hostOf(entry: DebugEntry): DebugEntry {
  return enclosingFunctions(entry).at(-1) ?? entry;
}
