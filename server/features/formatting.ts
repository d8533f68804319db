import type { FormattingOptions, TextEdit } from 'vscode-languageserver';
import type { Token } from '../../core/scenario/syntax/tree';
import { type AssemblyLine, closesBlock, headOf, opensBlock } from '../assembly-lines';
import type { TextForm } from '../project';
import type { ScannedSource } from '../source';
import { spanOnLine, toRange } from '../spans';

const MAX_INDENT = 16;

/**
 * Changes spacing and the case of keywords. It never moves text to another line, since locations and schedules may name
 * lines, and it leaves alone a line that it cannot parse.
 */
export function formattingEdits(source: ScannedSource, options: FormattingOptions, form: TextForm): TextEdit[] {
  const {
    insertSpaces,
    tabSize,
    trimTrailingWhitespace = true,
    insertFinalNewline = true,
    trimFinalNewlines,
  } = options;
  const indent = insertSpaces ? ' '.repeat(Math.min(Math.max(tabSize, 1), MAX_INDENT)) : '\t';
  const formatted = new Map([...statementLines(source), ...assemblyLines(source, indent)]);
  for (const { span } of source.tree?.diagnostics ?? []) formatted.delete(span.start.line);

  const { lines, path } = source;
  const kept = trimFinalNewlines ? lines.findLastIndex((text) => text.trim() !== '') + 1 : lines.length;
  const edits = lines.slice(0, kept).flatMap((text, index) => {
    // The mark is read as a space, which must be neither trimmed nor written back.
    if (index === 0 && form.startsWithMark) return [];
    let newText = text.trim() === '' ? '' : (formatted.get(index + 1) ?? text);
    if (!trimTrailingWhitespace) newText = newText.trimEnd() + text.slice(text.trimEnd().length);
    if (insertFinalNewline && index === lines.length - 1 && newText !== '') newText += form.lineEnd;
    return newText === text ? [] : { range: toRange(spanOnLine(path, index + 1, 0, text.length)), newText };
  });
  if (lines.slice(kept).join('\n') === '') return edits;
  const end = { line: lines.length - 1, character: lines[lines.length - 1].length };
  return [...edits, { range: { start: { line: kept, character: 0 }, end }, newText: '' }];
}

function statementLines({ tokens }: ScannedSource): Map<number, string> {
  const lines = new Map<number, string>();
  tokens.forEach((token, index) => {
    const { line, column } = token.span.start;
    const before = lines.get(line);
    if (before === undefined) lines.set(line, spelling(token));
    // A comment keeps its column where it can, so that a row of them stays aligned.
    else if (token.role === 'comment') lines.set(line, `${before} `.padEnd(column - 1) + token.text);
    else lines.set(line, before + (isJoined(tokens[index - 1], token) ? '' : ' ') + spelling(token));
  });
  return lines;
}

function spelling({ role, text }: Token): string {
  if (role === 'signal') return text.replace(/\s/g, '').toUpperCase();
  return ['keyword', 'choice', 'function', 'register', 'library', 'kernel', 'option'].includes(role)
    ? text.toLowerCase()
    : text;
}

function isJoined(left: Token, right: Token): boolean {
  if (left.role === 'prefix' || (left.role === 'punctuation' && '([+:'.includes(left.text))) return true;
  if (right.role !== 'punctuation' || right.text === '{') return false;
  return right.text !== '(' || left.role === 'function' || left.role === 'event';
}

/** Labels go to the margin and instructions one level in. Directives, comments and nested code stay where they are. */
function assemblyLines({ assembly, lines }: ScannedSource, indent: string): Map<number, string> {
  const formatted = new Map<number, string>();
  let depth = 0;
  for (const line of assembly.values()) {
    if (line.number === line.unit) depth = 0;
    const head = headOf(line);
    if (closesBlock(head) && depth > 0) depth--;
    if (line.text === lines[line.number - 1]) formatted.set(line.number, indented(line, depth > 0, indent));
    if (opensBlock(head)) depth++;
  }
  return formatted;
}

function indented({ text, words, startsInComment }: AssemblyLine, isNested: boolean, indent: string): string {
  // The space at the end of `.byte ' ` is its operand.
  const trimmed =
    words.at(-1)?.kind === 'string'
      ? text.slice(0, Math.max(words[words.length - 1].span.end.column - 1, text.trimEnd().length))
      : text.trimEnd();
  const first = words.at(0);
  if (!first || startsInComment) return trimmed;
  if (first.kind === 'label' && !isNested) return trimmed.trimStart();
  const isInstruction = first.kind === 'head' && !first.text.startsWith('.');
  return isInstruction && (!isNested || trimmed === trimmed.trimStart()) ? indent + trimmed.trimStart() : trimmed;
}
