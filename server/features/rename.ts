import { basename } from 'pathe';
import type * as lsp from 'vscode-languageserver';
import { type Analysis, analyze } from '../../core/scenario/analysis';
import { isShipped } from '../../core/scenario/libraries';
import { NAME } from '../../core/scenario/syntax/line-reader';
import { BUILT_IN_EVENTS } from '../../core/scenario/scenario';
import type { Word } from '../../core/scenario/syntax/tree';
import { type Diagnostic, InputError, type TextPosition, type Span } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import { readText } from '../../core/support/text';
import { overlayFiles } from '../../host/overlay-files';
import { definitionsOf, type Entity, entityAt } from '../entities';
import { isKeyword } from '../glossary';
import type { CancellationPoint } from '../pause';
import type { DocumentChange, Project } from '../project';
import { comparePositions, toRange } from '../spans';
import type { View } from '../view';
import { missedName } from './missed-names';
import { MAX_SEARCHED_SCENARIOS, usageOf } from './references';

const WHOLE_NAME = new RegExp(`^${NAME.source}$`, 'u');

/** Throws an `InputError` that says why a name cannot be changed. */
export function renameTarget(view: View, position: TextPosition): { entity: Entity; word: Word } | undefined {
  const target = entityAt(view, view.source, position);
  if (!target) return undefined;
  const { kind, name } = target.entity;
  const definitions = definitionsOf(view, target.entity);
  if (kind === 'event' && BUILT_IN_EVENTS.some((event) => event === name))
    throw new InputError(`${name} is a built-in event`);
  if (definitions.length === 0) throw new InputError(`${name} is not defined in this scenario's own source`);
  refuseShipped(name, definitions, view.files);
  return target;
}

export async function rename(
  view: View,
  position: TextPosition,
  newName: string,
  project: Project,
  pause: CancellationPoint,
): Promise<DocumentChange[]> {
  const entity = renameTarget(view, position)?.entity;
  if (!entity) throw new InputError('There is no name here');
  if (!WHOLE_NAME.test(newName))
    throw new InputError(`"${newName}" is not a name: use letters, digits and underscores`);
  if (newName !== entity.name && isKeyword(newName)) throw new InputError(`${newName} is a keyword`);

  const { occurrences, views, complete } = await usageOf(entity, view, project, pause);
  if (!complete)
    throw new InputError(
      `More than ${MAX_SEARCHED_SCENARIOS} scenarios share ${entity.name}, which is the limit for a rename`,
    );
  const spans = occurrences.map(({ span }) => span).sort((a, b) => comparePositions(a.start, b.start));
  refuseShipped(entity.name, spans, project.files);
  if (newName !== entity.name && views.some((each) => isTaken(each, entity, newName)))
    throw new InputError(`${newName} is already in use`);

  for (const each of views) {
    const missed = missedName(each, entity, spans);
    if (missed) {
      const place = `${basename(missed.file)}:${missed.start.line}`;
      throw new InputError(`${place} has an error, so ${entity.name} cannot be renamed there. Correct that line first`);
    }
  }

  const renamed = withReplacements(project.files, spans, entity.name, newName);
  for (const { analysis } of views) {
    await pause();
    if (analysis) refuseChangeOfMeaning(analysis, analyze(analysis.file, renamed, { mayBePart: analysis.isPart }));
  }
  const edits = new Map<string, lsp.TextEdit[]>(spans.map(({ file }) => [file, []]));
  for (const span of spans) edits.get(span.file)?.push({ range: toRange(span), newText: newName });
  return [...edits].map(([file, ofFile]) => project.changeOf(file, ofFile));
}

function refuseShipped(name: string, spans: readonly Span[], files: Files): void {
  if (spans.some(({ file }) => isShipped(files, file))) {
    throw new InputError(`${name} belongs to a shipped library. Copy the library to change it`);
  }
}

function isTaken(view: View, { kind, name }: Entity, newName: string): boolean {
  const { names } = view;
  if (kind === 'macro') return (names?.findMacro(newName)?.name ?? name) !== name;
  if (kind === 'event') return names?.events.has(newName) ?? false;
  if (kind === 'thread') return names?.isThread(newName) ?? false;
  return names?.meaningOf(newName) !== undefined;
}

/** `spans` are in reading order. */
function withReplacements(files: Files, spans: readonly Span[], name: string, newName: string): Files {
  const texts = new Map<string, string[]>();
  for (const { file, start, end } of spans.toReversed()) {
    const lines = texts.get(file) ?? readText(files, file).split('\n');
    const line = lines[start.line - 1];
    if (line.slice(start.column - 1, end.column - 1).toLowerCase() !== name.toLowerCase()) {
      throw new InputError(
        `A macro puts the name ${name} together at ${basename(file)}:${start.line}, so it cannot be renamed there`,
      );
    }
    lines[start.line - 1] = line.slice(0, start.column - 1) + newName + line.slice(end.column - 1);
    texts.set(file, lines);
  }
  return overlayFiles(files, (path) => texts.get(path)?.join('\n'));
}

/** The new name could be a register, or hide a mnemonic. Assembling again is the sure way to find out. */
function refuseChangeOfMeaning(before: Analysis, after: Analysis): void {
  const errorsOf = ({ diagnostics }: Analysis): Diagnostic[] =>
    diagnostics.filter(({ severity }) => severity === 'error');
  const known = new Set(errorsOf(before).map(({ message }) => message));
  if (errorsOf(after).length > errorsOf(before).length) {
    const fresh = errorsOf(after).find(({ message }) => !known.has(message)) ?? errorsOf(after)[0];
    throw new InputError(`That would break ${basename(before.file)}: ${fresh.message}`);
  }
  // The new name may be the one that was missing.
  if (errorsOf(after).length < errorsOf(before).length) return;
  const [old, renamed] = [before, after].map(({ names }) => names?.environment.assembly?.image.segments);
  if (
    old &&
    renamed &&
    old.some(({ bytes }, index) => Buffer.compare(bytes, renamed[index]?.bytes ?? Buffer.of()) !== 0)
  ) {
    throw new InputError(`That would change the machine code of ${basename(before.file)}`);
  }
}
