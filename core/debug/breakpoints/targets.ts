import type { Image, LineTable } from '../../image/image';
import { symbolsNamed } from '../../image/symbol-lookup';
import type { Machine } from '../../machine/machine';
import { copiesOfCandidate } from '../../scenario/copies';
import type { Copy } from '../../scenario/copies/copy';
import { functionsNamed } from '../../scenario/copies/naming';
import type { Address } from '../../support/architecture';
import type { CodeMap } from '../code-map';
import type { DataAccess, DataRange } from '../watchpoints/access-watcher';
import type { FrameLifetime } from '../watchpoints/frame-lifetime';
import type { WatchedValue } from '../watchpoints/watched-value';

export interface DataTarget extends DataRange {
  readonly kind: 'data';
  /** Tells it from any other. */
  readonly id: string;
  readonly name: string;
  readonly access: DataAccess;
  /** For a C variable. */
  readonly value?: WatchedValue;
  /** For one on a stack. */
  readonly lifetime?: FrameLifetime;
}

/** What a breakpoint is on. A function's name may end in `+BYTES`. */
export type Target =
  | { readonly kind: 'line'; readonly file: string; readonly line: number }
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'instruction'; readonly address: Address }
  | DataTarget;

/** Whether a file as the line information names it is the one that the user asked for. */
export type SourceMatcher = (named: string, asked: string) => boolean;

export interface Located {
  /** Where a line breakpoint lies, which may be after the line that was asked for. */
  readonly line?: number;
  /** Why it lies nowhere, unless the program loads more code. */
  readonly problem?: string;
}

/** With the libraries that the program is going to load. */
export function imagesOf(machine: Machine): Image[] {
  const { code } = machine.scenario;
  return [
    ...new Set([
      code.image,
      ...(code.kind === 'program' ? code.libraries : []),
      ...machine.threads.flatMap(({ process }) => process.modules.map(({ image }) => image)),
    ]),
  ];
}

export function locate(target: Target, machine: Machine, isSameSource: SourceMatcher): Located {
  const images = imagesOf(machine);
  if (target.kind === 'line') {
    const [found] = images.flatMap((image) => findLine(image, target, isSameSource));
    return found ? { line: found.line } : { problem: 'No code of this scenario comes from this line or a later one.' };
  }
  if (target.kind === 'data' && target.lifetime) {
    const { history, scope } = target.lifetime;
    if (history.machine !== machine) return { problem: `It was on a local of ${scope.name} in an earlier run.` };
    return target.lifetime.isLive
      ? {}
      : { problem: `It is on a local of one call of ${scope.name}, and the run is outside that call.` };
  }
  if (target.kind !== 'function') return {};
  const { symbol } = splitOffset(target.name);
  const kinds = images.flatMap((image) => symbolsNamed([{ image }], symbol).map((found) => found.symbol.kind));
  if (kinds.includes('code') || images.some((image) => otherCopies(image, target.name).length > 0)) return {};
  return { problem: kinds.some(Boolean) ? `${symbol} is data, not code.` : `No symbol is named ${symbol}.` };
}

export function addressesOf(target: Target, code: CodeMap, isSameSource: SourceMatcher): Address[] {
  switch (target.kind) {
    case 'line':
      return code.modules.flatMap(({ image, bias }) =>
        findLine(image, target, isSameSource).flatMap(({ addresses }) =>
          addresses.map((at) => code.pastPrologue(at + bias)),
        ),
      );
    case 'function': {
      const { symbol, offset } = splitOffset(target.name);
      // As in gdb, a name that several functions answer to stops in each.
      const functions = code.modules.flatMap((module) => symbolsNamed([module], symbol));
      const bodies = functions.flatMap(({ owner: { bias }, symbol: found }) => {
        if (found.kind !== 'code') return [];
        return offset === undefined ? code.pastPrologue(found.address + bias) : found.address + bias + offset;
      });
      const copies = code.modules.flatMap(({ image, bias }) =>
        otherCopies(image, target.name).map(({ address, kind }) =>
          kind === 'clone' ? code.pastPrologue(address + bias) : address + bias,
        ),
      );
      return [...new Set([...bodies, ...copies])];
    }
    case 'instruction':
      return [target.address];
    case 'data':
      return [];
  }
}

/** The inlined copies and clones of the functions that answer to a name. An offset means something in the body alone. */
function otherCopies(image: Image, name: string): Copy[] {
  const { symbol, offset } = splitOffset(name);
  const candidates = offset === undefined ? functionsNamed([image], symbol).flat() : [];
  return candidates
    .flatMap((candidate) => copiesOfCandidate(candidate).copies)
    .filter(({ kind, alsoRuns }) => kind !== 'body' && alsoRuns !== 'otherwise');
}

function findLine(
  { lines }: Image,
  { file, line }: { file: string; line: number },
  isSameSource: SourceMatcher,
): NonNullable<ReturnType<LineTable['find']>>[] {
  return lines.files().flatMap((named) => (isSameSource(named, file) && lines.find(named, line)) || []);
}

function splitOffset(name: string): { symbol: string; offset?: number } {
  const plus = name.lastIndexOf('+');
  const digits = name.slice(plus + 1).trim();
  if (plus < 0 || !/^(0x[0-9a-f]{1,12}|\d{1,15})$/i.test(digits)) return { symbol: name.trim() };
  return { symbol: name.slice(0, plus).trim(), offset: Number(digits) };
}
