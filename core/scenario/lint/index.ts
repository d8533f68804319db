import { basename } from 'pathe';
import { ARCHITECTURES } from '../../architectures';
import { type Diagnostic, inReadingOrder } from '../../support/diagnostic';
import type { Files } from '../../support/files';
import { type Analysis, analyze, hasMain } from '../analysis';
import { isShipped } from '../libraries';
import { startOf } from '../reporter';
import { isAssemblyPath } from '../sources';
import { statementsOf } from '../syntax/tree';
import { scenariosNear, usersOf } from '../users';
import { fieldWarnings } from './warnings';

const MAX_USERS_TRIED = 8;

export interface Review {
  /** Of the file itself, or of a scenario that takes it in. Absent for an assembly file that none does. */
  readonly analysis?: Analysis;
  readonly diagnostics: Diagnostic[];
  /** The file is meant to be taken in by others, and not to be run. */
  readonly isPart: boolean;
}

/** The errors that would stop a run, and the warnings. */
export function lintScenario(path: string, files: Files): Diagnostic[] {
  const { analysis, diagnostics } = review(path, files);
  if (analysis) return diagnostics;
  const message = 'This is an assembly file, and no scenario near it takes it in. Lint the scenario that does';
  return [{ span: startOf(path), severity: 'error', message }];
}

/**
 * Looks at any source file. One that makes no sense alone is judged as part of a scenario that uses it, which is
 * looked for near it and among `moreScenarios`.
 */
export function review(path: string, files: Files, moreScenarios: () => readonly string[] = () => []): Review {
  const alone = isAssemblyPath(path) ? undefined : reviewAlone(path, files);
  if (alone && (alone.diagnostics.length === 0 || isSelfContained(alone.analysis))) return alone;

  const candidates = [...new Set([...scenariosNear(path, files), ...(isShipped(files, path) ? [] : moreScenarios())])];
  const users = usersOf(path, candidates, files);
  let fallback: Review | undefined;
  for (const user of users.slice(0, MAX_USERS_TRIED)) {
    const { analysis, diagnostics } = reviewAlone(user, files);
    if (!takesIn(analysis, path)) continue;
    const own = new Set([path, ...(alone?.analysis.uses.keys() ?? [])]);
    const isOwn = ({ span }: Diagnostic): boolean => own.has(span.file);
    const inContext = { analysis, diagnostics: diagnostics.filter(isOwn), isPart: true };
    // A user that has faults of its own may well be another part, and a poor witness.
    if (diagnostics.every(isOwn) && analysis.names?.images.length) return inContext;
    fallback ??= inContext;
  }
  return fallback ?? alone ?? { diagnostics: [], isPart: true };
}

function reviewAlone(path: string, files: Files): Review & { analysis: Analysis } {
  const architecture = ARCHITECTURES.find((each) => isShipped(files, path) && basename(path) === `${each}.sigstep`);
  const analysis = analyze(path, files, { architecture, mayBePart: true });
  const diagnostics = inReadingOrder([...analysis.diagnostics, ...fieldWarnings(analysis, files)]);
  return { analysis, diagnostics, isPart: analysis.isPart };
}

/** It has somewhere to start, and says what to do from there. */
function isSelfContained({ trees, names }: Analysis): boolean {
  const own = trees.slice(-1);
  const hasStart = statementsOf(trees, 'program', 'thread').length > 0 || hasMain(trees, names);
  return (
    own.length === 0 ||
    (hasStart &&
      statementsOf(own, 'title', 'signal', 'expect', 'expect-exit', 'expect-killed', 'expect-order', 'expect-failure')
        .length > 0)
  );
}

export function takesIn({ file, uses, names }: Analysis, path: string): boolean {
  return file === path || uses.has(path) || (names?.environment.assembly?.includes.includes(path) ?? false);
}
