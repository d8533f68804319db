import { analyze } from '../../core/scenario/analysis';
import { isShipped } from '../../core/scenario/libraries';
import { takesIn } from '../../core/scenario/lint';
import { scenariosNear, usersOf } from '../../core/scenario/users';
import type { TextPosition, Span } from '../../core/support/diagnostic';
import { type Entity, entityAt, type Occurrence, occurrencesOf } from '../entities';
import type { CancellationPoint } from '../pause';
import type { Project } from '../project';
import { keyOf } from '../spans';
import { View } from '../view';

export const MAX_SEARCHED_SCENARIOS = 200;

export interface Usage {
  readonly occurrences: readonly Occurrence[];
  /** Each scenario in which the entity has a part. */
  readonly views: readonly View[];
  readonly complete: boolean;
}

/** Follows an entity into every scenario that shares a file in which it is named. */
export async function usageOf(entity: Entity, view: View, project: Project, pause: CancellationPoint): Promise<Usage> {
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
      await pause();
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

export async function referencesAt(
  view: View,
  position: TextPosition,
  project: Project,
  pause: CancellationPoint,
): Promise<readonly Occurrence[]> {
  const entity = entityAt(view, view.source, position)?.entity;
  return entity ? (await usageOf(entity, view, project, pause)).occurrences : [];
}
