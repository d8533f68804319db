import { NAME } from '../../core/scenario/syntax/line-reader';
import type { Span } from '../../core/support/diagnostic';
import { type Entity, entityOfWord } from '../entities';
import type { ScannedSource } from '../source';
import { keyOf, spanOnLine } from '../spans';
import type { View } from '../view';

const NAMES = new RegExp(NAME.source, 'gu');

/** A place on a line with an error that may name the entity, and is not among those `found`. */
export function missedName(view: View, entity: Entity, found: readonly Span[]): Span | undefined {
  const known = new Set(found.map(keyOf));
  return [...(view.analysis?.diagnostics ?? []), ...(view.assembly?.diagnostics ?? [])]
    .filter(({ severity }) => severity === 'error')
    .flatMap(({ span, related = [] }) => [span, ...related.map((each) => each.span)])
    .flatMap(({ file, start }) => {
      const source = view.sourceOf(file);
      return source.assembly.has(start.line)
        ? inAssembly(view, source, start.line, entity)
        : inUnreadText(source, start.line, entity);
    })
    .find((span) => !known.has(keyOf(span)));
}

function inAssembly(
  view: View,
  { path, assembly }: ScannedSource,
  number: number,
  { kind, name, local }: Entity,
): Span[] {
  const line = assembly.get(number);
  if (!line || (local && (local.span.file !== path || assembly.get(local.span.start.line)?.unit !== line.unit)))
    return [];
  return line.words.flatMap((word) => {
    const named = entityOfWord(view, word);
    return named?.kind === kind && named.name === name ? word.span : [];
  });
}

/** The parser gives up on a line at its mistake. */
function inUnreadText({ path, lines, tokens }: ScannedSource, line: number, { name }: Entity): Span[] {
  const read = (tokens.findLast(({ span }) => span.start.line === line)?.span.end.column ?? 1) - 1;
  return [...(lines[line - 1] ?? '').matchAll(NAMES)]
    .filter((match) => match.index >= read && match[0].toLowerCase() === name.toLowerCase())
    .map(({ index }) => spanOnLine(path, line, index, name.length));
}
