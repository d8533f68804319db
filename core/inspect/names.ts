import { At, Tag } from '../image/dwarf/constants';
import { qualifiedName } from '../image/dwarf/debug-info';
import { declarationsIn } from '../image/dwarf/declarations';
import type { DebugEntry } from '../image/dwarf/entry';
import type { Type } from '../image/dwarf/types';
import type { StackFrame } from './frame';
import type { Datum } from './values/datum';
import { FrameScope } from './values/frame-scope';

/* What a name of the program means in a frame. */

export interface Declared {
  readonly kind: 'variable' | 'enumerator';
  readonly datum: Datum;
}

interface Found {
  readonly scope: FrameScope;
  readonly entry: DebugEntry;
}

export function findValue(frame: StackFrame, name: string, prefersGlobals = false): Declared | undefined {
  const { scope, entry } = find(frame, name, prefersGlobals) ?? {};
  if (!scope || !entry) return undefined;
  if (entry.tag === Tag.Enumerator) return { kind: 'enumerator', datum: scope.enumerator(entry) };
  return isVariable(entry) ? { kind: 'variable', datum: scope.datum(entry) } : undefined;
}

/** A typedef's name, or a tag with its keyword, as in `struct node`. */
export function findType(frame: StackFrame, name: string): Type | undefined {
  const found = find(frame, name, false);
  return found && found.entry.tag !== Tag.Enumerator && !isVariable(found.entry)
    ? found.scope.type(found.entry)
    : undefined;
}

/** A copy of a function may leave out what was optimised away. Its abstract origin lists all, in the source's order. */
export function localEntries({ blocks }: FrameScope): DebugEntry[] {
  const copies = new Map(blocks.flatMap(variablesIn).map((entry) => [entry.reference(At.AbstractOrigin), entry]));
  const entries = blocks.flatMap((block) => {
    const origin = block.reference(At.AbstractOrigin);
    return [...(origin ? variablesIn(origin) : []).map((entry) => copies.get(entry) ?? entry), ...variablesIn(block)];
  });
  return [Tag.FormalParameter, Tag.Variable].flatMap((tag) =>
    [...new Set(entries)].filter((entry) => entry.tag === tag),
  );
}

function find(frame: StackFrame, name: string, prefersGlobals: boolean): Found | undefined {
  const own = FrameScope.of(frame);
  const local = (): Found | undefined => {
    const entry = own && findLocal(own, name);
    return entry && { scope: own, entry };
  };
  return prefersGlobals ? (findGlobal(frame, own, name) ?? local()) : (local() ?? findGlobal(frame, own, name));
}

function findLocal(scope: FrameScope, name: string): DebugEntry | undefined {
  const blocks = scope.blocks.flatMap((block) => block.origins().toReversed());
  const variable = entryNamed(localEntries(scope), name);
  const inner = variable?.parent ? blocks.slice(blocks.indexOf(variable.parent) + 1) : blocks;
  return inner.map((block) => declarationsIn(block).get(name)).findLast(Boolean) ?? variable;
}

/** The frame's own compilation unit comes first. */
function findGlobal(frame: StackFrame, own: FrameScope | undefined, name: string): Found | undefined {
  const unit = own?.debug.unitAt(own.address);
  const found = own && unit && (entryNamed(own.debug.globalsOf(unit), name) ?? declarationsIn(unit.root()).get(name));
  if (own && found) return { scope: own, entry: found };
  for (const module of frame.thread.process.modules) {
    const scope = FrameScope.of(frame, module);
    const units = scope?.debug.units() ?? [];
    const entry = scope?.debug.global(name) ?? units.map((each) => declarationsIn(each.root()).get(name)).find(Boolean);
    if (scope && entry) return { scope, entry };
  }
  return undefined;
}

function entryNamed(entries: readonly DebugEntry[], name: string): DebugEntry | undefined {
  return entries.findLast((entry) => entry.name === name || qualifiedName(entry) === name);
}

function isVariable({ tag }: DebugEntry): boolean {
  return tag === Tag.Variable || tag === Tag.FormalParameter;
}

function variablesIn(block: DebugEntry): DebugEntry[] {
  return block
    .childrenTagged(Tag.FormalParameter, Tag.Variable)
    .filter((entry) => entry.name !== undefined && !entry.flag(At.Declaration))
    .filter((entry) => entry.tag === Tag.FormalParameter || !entry.inherited(At.Artificial));
}
