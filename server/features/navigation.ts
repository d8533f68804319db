import * as lsp from 'vscode-languageserver';
import { analyze } from '../../core/scenario/analysis';
import { isShipped, libraryPath } from '../../core/scenario/libraries';
import { takesIn } from '../../core/scenario/lint';
import { startOf } from '../../core/scenario/reporter';
import { scenariosNear, usersOf } from '../../core/scenario/users';
import type { Position, Span } from '../../core/support/diagnostic';
import { definitionsOf, type Entity, entityAt, type Occurrence, occurrencesOf, wordAt } from '../entities';
import type { Project } from '../project';
import { itemAt, keyOf, spanOnLine, toRange } from '../spans';
import { View } from '../view';

export const MAX_SEARCHED_SCENARIOS = 200;

export function definitionAt(view: View, position: Position): Span[] {
  const link = itemAt(linksOf(view), position);
  if (link) {
    const line = /^\s*:\s*(\d+)/.exec(view.source.lines[position.line - 1].slice(link.span.end.column - 1))?.[1];
    return [line ? spanOnLine(link.target, Math.max(1, Number(line)), 0, 0) : startOf(link.target)];
  }
  const entity = entityAt(view, view.source, position)?.entity;
  if (!entity) return numericLabelAt(view, position);
  const definitions = definitionsOf(view, entity);
  return definitions.length > 0 || entity.kind !== 'symbol' ? definitions : compiledSource(view, entity.name);
}

/** The files that this one names, if they exist. */
export function linksOf({ source, files }: View): { span: Span; target: string }[] {
  const { architecture } = source;
  const libraries = source.tokens.flatMap(({ role, text, span }) =>
    role === 'library' && architecture ? { span, target: libraryPath(files, text.toLowerCase(), architecture) } : [],
  );
  return [...source.links(), ...libraries].filter(({ target }) =>
    ['file', 'link'].includes(files.status(target)?.kind ?? ''),
  );
}

/** `1b` and `1f`. */
function numericLabelAt({ source }: View, position: Position): Span[] {
  const [, number, direction] = /^(\d+)([bf])$/.exec(wordAt(source, position)?.text ?? '') ?? [];
  const step = direction === 'f' ? 1 : -1;
  for (let line = position.line + Math.max(step, 0); number && source.assembly.has(line); line += step) {
    const label = source.assembly.get(line)?.words.find(({ kind, text }) => kind === 'label' && text === number);
    if (label) return [label.span];
  }
  return [];
}

function compiledSource({ names, files }: View, name: string): Span[] {
  const found = names?.findSymbol(name);
  const line = found?.symbol.kind === 'code' ? found.image.lines.at(found.symbol.address).at(-1) : undefined;
  return line && line.line > 0 && files.status(line.file) ? [spanOnLine(line.file, line.line, 0, 0)] : [];
}

export function highlightsAt(view: View, position: Position): lsp.DocumentHighlight[] {
  const entity = entityAt(view, view.source, position)?.entity;
  const occurrences = entity ? occurrencesOf(view, entity).filter(({ span }) => span.file === view.path) : [];
  return occurrences.map(({ span, isDefinition }) => ({
    range: toRange(span),
    kind: isDefinition ? lsp.DocumentHighlightKind.Write : lsp.DocumentHighlightKind.Read,
  }));
}

export interface Usage {
  readonly occurrences: readonly Occurrence[];
  /** Each scenario in which the entity has a part. */
  readonly views: readonly View[];
  readonly complete: boolean;
}

/** Follows an entity into every scenario that shares a file in which it is named. */
export function usageOf(entity: Entity, view: View, project: Project): Usage {
  const { files } = project;
  const found = new Map<string, Occurrence>();
  const views = new Map([[view.analysis?.file ?? view.path, view]]);
  const toSearch = new Map<string, Span>();
  const collect = (from: View, named: Entity): void => {
    for (const occurrence of occurrencesOf(from, named)) {
      const { span } = occurrence;
      if (!found.has(keyOf(span))) found.set(keyOf(span), occurrence);
      if (!toSearch.has(span.file)) toSearch.set(span.file, span);
    }
  };
  collect(view, entity);

  const workspace = project.scenarios();
  for (const [file, span] of toSearch) {
    const near = isShipped(files, file) ? [] : scenariosNear(file, files);
    for (const user of usersOf(file, [...new Set([...workspace, ...near])], files)) {
      if (views.has(user)) continue;
      if (views.size >= MAX_SEARCHED_SCENARIOS)
        return { occurrences: [...found.values()], views: [...views.values()], complete: false };
      const analysis = analyze(user, files, { mayBePart: true });
      if (!takesIn(analysis, file)) continue;
      const other = new View(user, files, analysis);
      views.set(user, other);
      const same = entityAt(other, other.sourceOf(file), span.start)?.entity;
      if (same) collect(other, same);
    }
  }
  return { occurrences: [...found.values()], views: [...views.values()], complete: true };
}

export function referencesAt(view: View, position: Position, includeDefinitions: boolean, project: Project): Span[] {
  const entity = entityAt(view, view.source, position)?.entity;
  const occurrences = entity ? usageOf(entity, view, project).occurrences : [];
  return occurrences.filter(({ isDefinition }) => includeDefinitions || !isDefinition).map(({ span }) => span);
}
