import { At, Language, Tag } from '../image/dwarf/constants';
import { qualifiedName } from '../image/dwarf/debug-info';
import type { Entry } from '../image/dwarf/entry';
import { TypeReader } from '../image/dwarf/types';
import { isElfImage } from '../image/elf';
import type { Image, ImageSymbol } from '../image/image';
import { cached } from '../image/lazy';
import type { Frame } from './frame';
import type { Datum } from './values/datum';
import { FrameScope } from './values/frame-scope';
import { followPath, parsePath } from './values/path';
import { type Variable, variableOf } from './values/variable';

export type { Variable } from './values/variable';

/** Whether the frame is in compiled code that has debug information. */
export function hasVariables(frame: Frame): boolean {
  const routine = frame.kind === 'kernel' ? undefined : FrameScope.of(frame)?.routine;
  return routine !== undefined && routine.unit.header.number(At.Language) !== Language.Assembly;
}

/** The parameters, and then the locals from the outermost block inwards. */
export function locals(frame: Frame): Variable[] {
  const scope = FrameScope.of(frame);
  if (!scope) return [];
  const hiders = new Map<string, number>();
  const variables = localEntries(scope)
    .reverse()
    .map((entry) => {
      const name = entry.name ?? '';
      const count = hiders.get(name) ?? 0;
      hiders.set(name, count + 1);
      if (count === 0) return variableOf(name, scope.datum(entry), name);
      return variableOf(`${name} (shadowed${count > 1 ? ` ${count}` : ''})`, scope.datum(entry));
    });
  return variables.reverse();
}

/** Nothing without debug information. */
export function parameters(frame: Frame): Variable[] | undefined {
  const scope = hasVariables(frame) ? FrameScope.of(frame) : undefined;
  const entries = scope && localEntries(scope).filter(({ tag }) => tag === Tag.FormalParameter);
  return scope && entries?.map((entry) => variableOf(entry.name ?? '', scope.datum(entry)));
}

/** The globals, statics and thread-locals of the frame's compilation unit. `lookUp` finds those of the others too. */
export function globals(frame: Frame): Variable[] {
  const scope = FrameScope.of(frame);
  const unit = scope?.debug.unitAt(scope.address);
  if (!scope || !unit) return [];
  const hidden = new Set(localEntries(scope).map(({ name }) => name));
  return scope.debug.globalsOf(unit).map((entry) => {
    const name = qualifiedName(entry) ?? '';
    return variableOf(name, scope.datum(entry), hidden.has(name) ? undefined : name);
  });
}

/**
 * Follows a C path such as `p->next.count` or `table[i]`. Undefined if the text is no path, or starts with a name that
 * is no variable. Throws an `InputError` if it goes wrong after that.
 */
export function lookUp(frame: Frame, text: string, prefersGlobals = false): Variable | undefined {
  const path = parsePath(text);
  const [first, second] = prefersGlobals ? [findGlobal, findLocal] : [findLocal, findGlobal];
  const datum = path && followPath(path, (name) => first(frame, name) ?? second(frame, name));
  return datum && variableOf(text.trim(), datum, text.trim());
}

const signedSymbols = new WeakMap<ImageSymbol, boolean | undefined>();

/** Whether a symbol is a signed integer, or an unsigned one or a pointer. Undefined if debug information does not say. */
export function isSigned(image: Image, symbol: ImageSymbol): boolean | undefined {
  return cached(signedSymbols, symbol, () => {
    if (!isElfImage(image)) return undefined;
    const type = new TypeReader().read(image.debug.variableFor(symbol.name, symbol.address)?.type);
    return 'signed' in type ? type.signed : type.kind === 'pointer' ? false : undefined;
  });
}

function entryNamed(entries: readonly Entry[], name: string): Entry | undefined {
  return entries.findLast((entry) => entry.name === name || qualifiedName(entry) === name);
}

function findLocal(frame: Frame, name: string): Datum | undefined {
  const scope = FrameScope.of(frame);
  const found = scope && entryNamed(localEntries(scope), name);
  return found && scope.datum(found);
}

/** The frame's own compilation unit comes first. */
function findGlobal(frame: Frame, name: string): Datum | undefined {
  const own = FrameScope.of(frame);
  const unit = own?.debug.unitAt(own.address);
  const found = own && unit && entryNamed(own.debug.globalsOf(unit), name);
  if (own && found) return own.datum(found);
  for (const module of frame.thread.process.modules) {
    const scope = FrameScope.of(frame, module);
    const entry = scope?.debug.global(name);
    if (scope && entry) return scope.datum(entry);
  }
  return undefined;
}

/** A copy of a function may leave out what was optimised away. Its abstract origin lists all, in the source's order. */
function localEntries({ blocks }: FrameScope): Entry[] {
  const copies = new Map(blocks.flatMap(declaredIn).map((entry) => [entry.reference(At.AbstractOrigin), entry]));
  const entries = blocks.flatMap((block) => {
    const origin = block.reference(At.AbstractOrigin);
    return [...(origin ? declaredIn(origin) : []).map((entry) => copies.get(entry) ?? entry), ...declaredIn(block)];
  });
  return [Tag.FormalParameter, Tag.Variable].flatMap((tag) =>
    [...new Set(entries)].filter((entry) => entry.tag === tag),
  );
}

function declaredIn(block: Entry): Entry[] {
  return block
    .childrenTagged(Tag.FormalParameter, Tag.Variable)
    .filter((entry) => entry.name !== undefined && !entry.flag(At.Declaration))
    .filter((entry) => entry.tag === Tag.FormalParameter || !entry.inherited(At.Artificial));
}
