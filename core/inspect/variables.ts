import { At, Language, Tag } from '../image/dwarf/constants';
import { qualifiedName } from '../image/dwarf/debug-info';
import { TypeReader } from '../image/dwarf/types';
import { isElfImage } from '../image/elf';
import type { Image, ImageSymbol } from '../image/image';
import { cached } from '../image/lazy';
import type { StackFrame } from './frame';
import { localEntries } from './names';
import { FrameScope } from './values/frame-scope';
import { type Variable, variableOf } from './values/variable';

export type { Variable } from './values/variable';

/** Whether the frame is in compiled code that has debug information. */
export function hasVariables(frame: StackFrame): boolean {
  const routine = frame.kind === 'kernel' ? undefined : FrameScope.of(frame)?.routine;
  return routine !== undefined && routine.unit.header.number(At.Language) !== Language.Assembly;
}

/** The parameters, and then the locals from the outermost block inwards. */
export function locals(frame: StackFrame): Variable[] {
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
export function parameters(frame: StackFrame): Variable[] | undefined {
  const scope = hasVariables(frame) ? FrameScope.of(frame) : undefined;
  const entries = scope && localEntries(scope).filter(({ tag }) => tag === Tag.FormalParameter);
  return scope && entries?.map((entry) => variableOf(entry.name ?? '', scope.datum(entry)));
}

/** The globals, statics and thread-locals of the frame's compilation unit. */
export function globals(frame: StackFrame): Variable[] {
  const scope = FrameScope.of(frame);
  const unit = scope?.debug.unitAt(scope.address);
  if (!scope || !unit) return [];
  const hidden = new Set(localEntries(scope).map(({ name }) => name));
  return scope.debug.globalsOf(unit).map((entry) => {
    const name = qualifiedName(entry) ?? '';
    return variableOf(name, scope.datum(entry), hidden.has(name) ? undefined : name);
  });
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
