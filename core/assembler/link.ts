import type { ImageSymbol, ImageSegment } from '../image/image';
import { Protection } from '../memory/address-space';
import type { Span } from '../support/diagnostic';
import type { AssembledInstruction, Assembly, Definition } from './assembly';
import { numberOf, signed } from './evaluator';
import type { SectionLayout } from './layout';
import type { PlacedCode } from './line-table';
import { addressOf, type AssemblySection } from './sections';
import { quote } from './source/operands';
import { wholeSpan, type Site } from './source/statement';
import { isNumeric, referenceSpans, type AssemblySymbol, type SymbolValue } from './symbols';
import { AssemblyError } from './target';
import type { Workspace } from './workspace';

function attempt<Result>(workspace: Workspace, site: Site, action: () => Result): Result | undefined {
  workspace.site = site;
  try {
    return action();
  } catch (error) {
    workspace.problems.report(site, error);
    return undefined;
  }
}

/** The bytes of sections that lie side by side, without the zeroed ones at the end unless `whole`. */
function writeSections(workspace: Workspace, sections: readonly AssemblySection[], whole = false): Uint8Array {
  const start = sections[0].address;
  const last = sections.findLast(({ flags }) => whole || !flags.zeroed);
  const bytes = new Uint8Array(last ? last.address + last.size - start : 0);
  for (const section of sections) {
    for (const piece of section.pieces) {
      const { content, site } = piece;
      const written = typeof content === 'function' ? attempt(workspace, site, content) : content;
      if (!written) continue;
      if (!section.flags.zeroed) bytes.set(written, addressOf(piece) - start);
      else if (written.some((byte) => byte !== 0)) {
        const message = `${quote(section.name)} can hold only zeros: put this in another section`;
        workspace.problems.report(site, new AssemblyError(message));
      }
    }
  }
  return bytes;
}

export function writeImage(
  workspace: Workspace,
  layout: SectionLayout,
): Pick<Assembly, 'threadLocals'> & { segments: ImageSegment[] } {
  const segments = layout.segments.flatMap((sections) => {
    if (sections.length === 0) return [];
    const [{ address, flags }] = sections;
    const last = sections[sections.length - 1];
    const size = last.address + last.size - address;
    const bytes = writeSections(workspace, sections);
    return size > 0 ? [{ address, size, bytes, protection: flags.protection }] : [];
  });
  for (const section of layout.unloaded) writeSections(workspace, [section]);
  if (layout.threadLocals.length === 0) return { segments };
  const bytes = writeSections(workspace, layout.threadLocals, true);
  return { segments, threadLocals: { bytes, offset: workspace.evaluator.threadLocalOffset } };
}

/** The image's symbols, and the names that are plain numbers. */
export function resolveSymbols(workspace: Workspace): { symbols: ImageSymbol[]; constants: Map<string, bigint> } {
  const symbols: ImageSymbol[] = [];
  const constants = new Map<string, bigint>();
  for (const symbol of workspace.symbols.all()) {
    const binding = symbol.bindings.at(-1);
    if (!binding?.definition) continue;
    const reference = { kind: 'symbol', binding, from: 0, to: 0 } as const;
    const value = attempt(workspace, binding.definition.site, () => workspace.evaluator.evaluate(reference));
    if (!value || symbol.local) continue;
    const flags = value.block?.section.flags;
    if (!flags) constants.set(symbol.name, signed(value.offset));
    else if (flags.protection !== Protection.None) symbols.push(imageSymbol(workspace, symbol, value));
  }
  return { symbols, constants };
}

function imageSymbol(workspace: Workspace, symbol: AssemblySymbol, value: SymbolValue): ImageSymbol {
  const { name, type, contents, size: stated } = symbol;
  const section = value.block?.section;
  const onlyData = contents !== undefined && contents.items > 0 && !contents.code;
  const isCode = section?.executable && (type ? type === 'function' : !onlyData);
  const kind = section?.flags.threadLocal ? 'thread-local' : isCode ? 'code' : 'data';
  const size = stated
    ? attempt(workspace, stated.site, () => workspace.evaluator.number(stated.expression))
    : isCode
      ? undefined
      : contents?.scalarSize;
  return {
    name,
    address: Number(numberOf(value)),
    kind,
    ...(size !== undefined && size >= 0 && { size: Number(size) }),
  };
}

export function placeCode({ output }: Workspace): PlacedCode[] {
  const placed: PlacedCode[] = [];
  for (const { site, place, kind, size = place.block.tailSize } of output.code) {
    const { protection, threadLocal } = place.block.section.flags;
    if (size > 0 && protection !== Protection.None && !threadLocal) {
      placed.push({ site, kind, size, address: addressOf(place) });
    }
  }
  return placed.sort((a, b) => a.address - b.address);
}

export function listInstructions(
  code: readonly PlacedCode[],
  segments: readonly ImageSegment[],
): AssembledInstruction[] {
  return code.flatMap(({ site, kind, address, size }) => {
    const segment = kind === 'instruction' && segments.findLast((candidate) => candidate.address <= address);
    if (!segment) return [];
    const bytes = segment.bytes.subarray(address - segment.address, address - segment.address + size);
    const { statement, nameAt, syntax, expansions } = site;
    return { address, bytes, text: statement.text.slice(nameAt), syntax, span: wholeSpan(site), expansions };
  });
}

export function listDefinitions(workspace: Workspace, macros: readonly Definition[]): Definition[] {
  const symbols = [...workspace.symbols.all()].flatMap((symbol): Definition[] => {
    const [first, ...later] = symbol.bindings.flatMap(({ definition }) => definition ?? []);
    if (!first || isNumeric(symbol.name) || first.site.name === '.loc') return [];
    const kind = first.kind === 'label' || first.kind === 'common' ? 'label' : 'constant';
    const references = distinct([...referenceSpans(symbol), ...later.map(({ span }) => span)], first.span);
    return [{ name: symbol.name, kind, span: first.span, references }];
  });
  const macroDefinitions = macros.map(({ name, kind, span, extent, references }) => {
    return { name, kind, span, extent, references: distinct(references, span) };
  });
  return [...symbols, ...macroDefinitions];
}

/** A line in a macro or a repeat is read many times. */
function distinct(spans: readonly Span[], except: Span): Span[] {
  const keyOf = ({ file, start }: Span): string => `${start.line}:${start.column}:${file}`;
  const byKey = new Map(spans.map((span) => [keyOf(span), span]));
  byKey.delete(keyOf(except));
  return [...byKey.values()];
}
