import { cached } from '../lazy';
import { At, Tag } from './constants';
import { qualifiedName } from './debug-info';
import type { DebugEntry } from './entry';
import { isC, KEYWORDS } from './type-name';

const indexes = new WeakMap<DebugEntry, ReadonlyMap<string, DebugEntry>>();

/** The types and enumerators that a unit, function or block declares, by names such as `size_t`, `struct node` or `RED`. */
export function declarationsIn(scope: DebugEntry): ReadonlyMap<string, DebugEntry> {
  return cached(indexes, scope, () => new Map(scope.children.flatMap(declaredBy)));
}

function declaredBy(entry: DebugEntry): [string, DebugEntry][] {
  const keyword = KEYWORDS.get(entry.tag);
  const isType = keyword !== undefined || entry.tag === Tag.Typedef || entry.tag === Tag.BaseType;
  const inner = keyword || entry.tag === Tag.Namespace ? entry.children.flatMap(declaredBy) : [];
  if (entry.tag === Tag.Enumerator) return spellingsOfEnumerator(entry).map((name) => [name, entry]);
  const isDefined = isType && (!entry.flag(At.Declaration) || entry.has(At.Signature));
  const name = isDefined && (isC(entry.unit) ? entry.name : qualifiedName(entry));
  if (!name) return inner;
  const spellings = !keyword ? [name] : isC(entry.unit) ? [`${keyword} ${name}`] : [`${keyword} ${name}`, name];
  return [...inner, ...spellings.map((spelling): [string, DebugEntry] => [spelling, entry])];
}

/** Unless its enum is scoped, it belongs to what encloses that too. */
function spellingsOfEnumerator(entry: DebugEntry): string[] {
  const [name, qualified] = [entry.name, qualifiedName(entry)];
  if (name === undefined || qualified === undefined) return [];
  if (isC(entry.unit)) return [name];
  return entry.parent?.flag(At.EnumClass)
    ? [qualified]
    : [qualified, qualified.split('::').toSpliced(-2, 1).join('::')];
}
