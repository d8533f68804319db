import { type DocumentSymbol, type FoldingRange, FoldingRangeKind, Range, SymbolKind } from 'vscode-languageserver';
import type { Token } from '../../core/scenario/syntax/tree';
import { abbreviate } from '../../core/scenario/wording';
import type { Span } from '../../core/support/diagnostic';
import { type AssemblyLine, closesBlock, headOf, opensBlock } from '../assembly-lines';
import type { ScannedSource } from '../source';
import { toRange } from '../spans';

const DECLARATION_KINDS = new Map<string, SymbolKind>([
  ['watch', SymbolKind.Property],
  ['event', SymbolKind.Event],
  ['thread', SymbolKind.Object],
]);
const STATEMENT_KINDS = new Map<string, SymbolKind>([
  ['title', SymbolKind.String],
  ['use', SymbolKind.Module],
  ['asm', SymbolKind.File],
  ['program', SymbolKind.File],
  ['signal', SymbolKind.Event],
  ['region', SymbolKind.Interface],
  ['assert', SymbolKind.Boolean],
  ['always', SymbolKind.Boolean],
  ['expect', SymbolKind.Boolean],
  ['allow', SymbolKind.Boolean],
]);
const DATA_DIRECTIVE =
  /^\.(?:\d?byte|short|[hx]?word|int|long|quad|octa|ascii|asciz|string|zero|skip|space|fill|float|double|incbin)$/;

/** Made from the words alone, so it needs no valid file. */
export function outlineOf(source: ScannedSource): DocumentSymbol[] {
  if (!source.tree) return assemblyOutline([...source.assembly.values()]);
  const declared = new Map<number, Token>(
    source.tokens.filter(({ declares }) => declares).map((token) => [token.span.start.line, token]),
  );

  return source.tree.statements.flatMap(({ kind, span }): DocumentSymbol | [] => {
    const range = toRange(span);
    if (kind === 'asm-block') {
      const lines = Array.from(
        { length: span.end.line - span.start.line },
        (_, index) => source.assembly.get(span.start.line + index + 1) ?? [],
      ).flat();
      const selectionRange = toRange({ ...span, end: { ...span.start, column: span.start.column + 'asm'.length } });
      return { name: 'asm', kind: SymbolKind.Namespace, range, selectionRange, children: assemblyOutline(lines) };
    }
    const name = declared.get(span.start.line);
    const declarationKind = name && DECLARATION_KINDS.get(name.role);
    if (name && declarationKind)
      return { name: name.text, detail: name.role, kind: declarationKind, range, selectionRange: toRange(name.span) };
    const text = abbreviate(source.textOf(span)).replace(/\s+/g, ' ');
    const statementKind = STATEMENT_KINDS.get(/^\w*/.exec(text.toLowerCase())?.[0] ?? '');
    return statementKind ? { name: text, kind: statementKind, range, selectionRange: range } : [];
  });
}

/** A label runs to the last code before the next name, and a macro to its `.endm`. */
function assemblyOutline(lines: readonly AssemblyLine[]): DocumentSymbol[] {
  const symbols: DocumentSymbol[] = [];
  let open: DocumentSymbol | undefined;
  let kindIsSettled = true;
  let macroDepth = 0;
  const start = (name: string, kind: SymbolKind, span: Span, line?: AssemblyLine): DocumentSymbol => {
    const symbol = { name, kind, range: line ? rangeOf(line) : toRange(span), selectionRange: toRange(span) };
    symbols.push(symbol);
    return symbol;
  };

  for (const line of lines) {
    const head = headOf(line);
    for (const { kind, text, span } of macroDepth > 0 ? [] : line.words) {
      if (kind === 'constant') start(text, SymbolKind.Constant, span, line);
      else if (kind === 'macro') [open, kindIsSettled] = [start(text, SymbolKind.Method, span, line), true];
      else if (kind === 'label' && !/^(?:\d|\.L)/.test(text))
        [open, kindIsSettled] = [start(text, SymbolKind.Function, span), false];
    }
    if (head === '.macro') macroDepth++;
    const isContent = head !== undefined && (macroDepth > 0 || !head.startsWith('.') || DATA_DIRECTIVE.test(head));
    if (open && isContent) {
      open.range.end = rangeOf(line).end;
      if (!kindIsSettled && head.startsWith('.')) open.kind = SymbolKind.Variable;
      kindIsSettled = true;
    }
    if (head === '.endm' && macroDepth > 0 && --macroDepth === 0) open = undefined;
  }
  return symbols;
}

/** Without the space at either end. */
function rangeOf({ number, text }: AssemblyLine): Range {
  return Range.create(number - 1, text.length - text.trimStart().length, number - 1, text.trimEnd().length);
}

export function foldingRangesOf(source: ScannedSource): FoldingRange[] {
  const ranges: FoldingRange[] = [];
  // A closing line stays in view, as a closing brace does in other languages.
  for (const statement of source.tree?.statements ?? []) {
    const { start, end } = statement.span;
    if (statement.kind === 'asm-block')
      ranges.push({ startLine: start.line - 1, endLine: end.line - (statement.closed ? 2 : 1) });
  }
  const openings: number[] = [];
  for (const line of source.assembly.values()) {
    const head = headOf(line);
    if (opensBlock(head)) openings.push(line.number);
    const opening = closesBlock(head) ? openings.pop() : undefined;
    if (opening !== undefined) ranges.push({ startLine: opening - 1, endLine: line.number - 2 });
  }
  for (const { kind, range } of outlineOf(source).flatMap((symbol) => symbol.children ?? symbol)) {
    if (kind === SymbolKind.Function || kind === SymbolKind.Variable)
      ranges.push({ startLine: range.start.line, endLine: range.end.line });
  }
  return [...ranges, ...commentRuns(source)]
    .filter(({ startLine, endLine }) => endLine > startLine)
    .sort((a, b) => a.startLine - b.startLine);
}

function commentRuns(source: ScannedSource): FoldingRange[] {
  const runs: FoldingRange[] = [];
  source.lines.forEach((_, index) => {
    if (!source.isComment(index + 1)) return;
    const last = runs.at(-1);
    if (last?.endLine === index - 1) last.endLine = index;
    else runs.push({ startLine: index, endLine: index, kind: FoldingRangeKind.Comment });
  });
  return runs;
}
