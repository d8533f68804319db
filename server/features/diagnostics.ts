import { basename } from 'pathe';
import * as lsp from 'vscode-languageserver';
import type { Diagnostic, Span } from '../../core/support/diagnostic';
import type { DocumentCheck, DocumentChange, Project } from '../project';
import { comparePositions, toRange } from '../spans';
import type { View } from '../view';

/** A check's diagnostics, and for each other file with errors, one more on the line that leads to that file. */
export function diagnosticsFor({ view, diagnostics }: DocumentCheck): Diagnostic[] {
  const elsewhere = new Map<string, Diagnostic[]>();
  for (const diagnostic of diagnostics) {
    const { file } = diagnostic.span;
    if (file === view.path || diagnostic.severity !== 'error') continue;
    if (!elsewhere.get(file)?.push(diagnostic)) elsewhere.set(file, [diagnostic]);
  }
  const inclusions = elsewhere.size > 0 ? inclusionsOf(view) : new Map<string, Span>();
  const pointers = [...elsewhere].flatMap(([file, errors]): Diagnostic[] => {
    const [first] = errors;
    // A mistake in a library's macro is most likely in the way that it is used here.
    const span =
      first.related?.findLast((each) => each.span.file === view.path)?.span ?? wayTo(file, view.path, inclusions);
    const more = errors.length > 1 ? ` (and ${errors.length - 1} more)` : '';
    const message = `In ${basename(file)}, line ${first.span.start.line}: ${first.message}${more}`;
    return span ? [{ span, severity: 'error', message, related: errors.slice(0, 10) }] : [];
  });
  return [...diagnostics, ...pointers];
}

function inclusionsOf(view: View): Map<string, Span> {
  const links = view.allSources().flatMap((source) => source.links());
  return new Map([
    ...links.map(({ target, span }) => [target, span] as const).reverse(),
    ...(view.analysis?.uses ?? []),
  ]);
}

function wayTo(file: string, from: string, inclusions: ReadonlyMap<string, Span>): Span | undefined {
  let span = inclusions.get(file);
  for (let steps = 0; span && span.file !== from && steps < inclusions.size; steps++) span = inclusions.get(span.file);
  return span?.file === from ? span : undefined;
}

export function toProtocolDiagnostic(
  { span, severity, message, related }: Diagnostic,
  project: Project,
): lsp.Diagnostic {
  return {
    range: toRange(span),
    severity: severity === 'error' ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
    source: 'sigstep',
    message,
    relatedInformation: related?.length
      ? related.map((each) => ({ location: project.locationOf(each.span), message: each.message }))
      : undefined,
  };
}

export interface Fix extends Omit<lsp.CodeAction, 'edit'> {
  readonly change: DocumentChange;
}

/** Offers each diagnostic's suggestions in place of its text. */
export function quickFixes({ diagnostics }: DocumentCheck, { file, start, end }: Span, project: Project): Fix[] {
  const isInRange = ({ span }: Diagnostic): boolean =>
    span.file === file && comparePositions(span.start, end) <= 0 && comparePositions(start, span.end) <= 0;
  return diagnostics.filter(isInRange).flatMap((diagnostic) =>
    (diagnostic.suggestions ?? []).map((newText, index) => ({
      title: newText.trim() === '' ? (newText ? 'Change to a space' : 'Remove it') : `Change to ${newText}`,
      kind: lsp.CodeActionKind.QuickFix,
      diagnostics: [toProtocolDiagnostic(diagnostic, project)],
      isPreferred: index === 0,
      change: project.changeOf(file, [{ range: toRange(diagnostic.span), newText }]),
    })),
  );
}
