import * as lsp from 'vscode-languageserver';
import { definitionOf } from '../../core/scenario/copies/naming';
import { libraryPath } from '../../core/scenario/libraries';
import { startOf } from '../../core/scenario/reporter';
import type { TextPosition, Span } from '../../core/support/diagnostic';
import { definitionsOf, entityAt, occurrencesOf, wordAt } from '../entities';
import type { Link } from '../source';
import { itemAt, spanOnLine, toRange } from '../spans';
import type { View } from '../view';

export function definitionAt(view: View, position: TextPosition): Span[] {
  const link = itemAt(linksOf(view), position);
  if (link) {
    const line = /^\s*:\s*(\d+)/.exec(view.source.lines[position.line - 1].slice(link.span.end.column - 1))?.[1];
    if (!line) return [startOf(link.target)];
    return [
      spanOnLine(link.target, Math.min(Math.max(1, Number(line)), view.sourceOf(link.target).lines.length), 0, 0),
    ];
  }
  const entity = entityAt(view, view.source, position)?.entity;
  if (!entity) return numericLabelAt(view, position);
  const definitions = definitionsOf(view, entity);
  return definitions.length > 0 || entity.kind !== 'symbol' ? definitions : compiledSource(view, entity.name);
}

/** The files that this one names, if they exist. */
export function linksOf({ source, files }: View): Link[] {
  const { architecture } = source;
  const libraries = source.tokens.flatMap(({ role, text, span }) =>
    role === 'library' && architecture ? { span, target: libraryPath(files, text.toLowerCase(), architecture) } : [],
  );
  return [...source.links(), ...libraries].filter(({ target }) =>
    ['file', 'link'].includes(files.status(target)?.kind ?? ''),
  );
}

/** `1b` and `1f`. */
function numericLabelAt({ source }: View, position: TextPosition): Span[] {
  const [, number, direction] = /^(\d+)([bf])$/.exec(wordAt(source, position)?.text ?? '') ?? [];
  const step = direction === 'f' ? 1 : -1;
  for (let line = position.line + Math.max(step, 0); number && source.assembly.has(line); line += step) {
    const label = source.assembly.get(line)?.words.find(({ kind, text }) => kind === 'label' && text === number);
    if (label) return [label.span];
  }
  return [];
}

function compiledSource({ names, files }: View, name: string): Span[] {
  const found = names?.findFunction(name);
  const line = found && definitionOf(found);
  return line && line.line > 0 && files.status(line.file) ? [spanOnLine(line.file, line.line, 0, 0)] : [];
}

export function highlightsAt(view: View, position: TextPosition): lsp.DocumentHighlight[] {
  const entity = entityAt(view, view.source, position)?.entity;
  const occurrences = entity ? occurrencesOf(view, entity).filter(({ span }) => span.file === view.path) : [];
  return occurrences.map(({ span, isDefinition }) => ({
    range: toRange(span),
    kind: isDefinition ? lsp.DocumentHighlightKind.Write : lsp.DocumentHighlightKind.Read,
  }));
}
