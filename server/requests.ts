import * as lsp from 'vscode-languageserver';
import { InputError, type TextPosition } from '../core/support/diagnostic';
import type { Capabilities } from './capabilities';
import { completionsAt } from './features/completion';
import { quickFixes } from './features/diagnostics';
import { formattingEdits } from './features/formatting';
import { hoverAt } from './features/hover';
import { definitionAt, highlightsAt, linksOf } from './features/navigation';
import { foldingRangesOf, outlineOf } from './features/outline';
import { referencesAt } from './features/references';
import { rename, renameTarget } from './features/rename';
import { semanticTokensOf } from './features/semantic-tokens';
import { type CancellationPoint, pauseFor, refuseIfCancelled } from './pause';
import type { Project } from './project';
import { fromPosition, toRange } from './spans';
import { pathOf } from './uris';
import type { View } from './view';

type Handler<Params, Result> = (params: Params, token: lsp.CancellationToken) => Promise<Result>;

export function answerRequests(connection: lsp.Connection, project: Project, client: Capabilities): void {
  /** A request about one document, which need not be open. */
  const about =
    <Params extends { textDocument: lsp.TextDocumentIdentifier }, Result>(
      answer: (view: View, params: Params, pause: CancellationPoint) => Result | Promise<Result>,
    ): Handler<Params, Result> =>
    async (params, token) => {
      refuseIfCancelled(token);
      demand('textDocument', lsp.TextDocumentIdentifier.is(params?.textDocument ?? {}));
      try {
        return await answer(project.check(pathOf(params.textDocument.uri)).view, params, pauseFor(token));
      } catch (error) {
        throw error instanceof InputError
          ? new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message)
          : error;
      }
    };
  /** A request about a place in one. */
  const at = <Params extends lsp.TextDocumentPositionParams, Result>(
    answer: (view: View, position: TextPosition, params: Params, pause: CancellationPoint) => Result | Promise<Result>,
  ): Handler<Params, Result> =>
    about((view, params: Params, pause) => answer(view, placeIn(view, params.position, 'position'), params, pause));

  connection.onCompletion(at((view, position) => client.completions(completionsAt(view, position))));
  connection.onHover(
    at((view, position) => {
      const hover = hoverAt(view, position);
      return hover && { range: toRange(hover.span), contents: client.hoverContents(hover.paragraphs) };
    }),
  );
  connection.onDefinition(at((view, position) => definitionAt(view, position).map((span) => project.locationOf(span))));
  connection.onReferences(
    at(async (view, position, { context }, pause) => {
      demand('context', typeof context?.includeDeclaration === 'boolean');
      const occurrences = await referencesAt(view, position, project, pause);
      return occurrences
        .filter(({ isDefinition }) => context.includeDeclaration || !isDefinition)
        .map(({ span }) => project.locationOf(span));
    }),
  );
  connection.onDocumentHighlight(at((view, position) => highlightsAt(view, position)));
  connection.onDocumentLinks(
    about((view) => linksOf(view).map(({ span, target }) => ({ range: toRange(span), target: project.uriOf(target) }))),
  );
  connection.onPrepareRename(
    at((view, position) => {
      const target = renameTarget(view, position);
      return target && toRange(target.word.span);
    }),
  );
  connection.onRenameRequest(
    at(async (view, position, { newName }, pause) => {
      demand('newName', typeof newName === 'string');
      return client.edit(await rename(view, position, newName, project, pause));
    }),
  );
  connection.onDocumentSymbol(
    about(({ source }, { textDocument }) => client.symbols(outlineOf(source), textDocument.uri)),
  );
  connection.onFoldingRanges(about(({ source }) => foldingRangesOf(source)));
  connection.languages.semanticTokens.on(about((view) => semanticTokensOf(view, client.legend)));
  connection.onDocumentFormatting(
    about(({ source, path }, { options }) => {
      demand('options', lsp.FormattingOptions.is(options ?? {}));
      return formattingEdits(source, options, project.formOf(path));
    }),
  );
  connection.onCodeAction(
    about((view, { range, context }) => {
      const [start, end] = [range?.start, range?.end].map((position) => placeIn(view, position, 'range'));
      const isWanted = context?.only?.some((kind) => kind === '' || kind === lsp.CodeActionKind.QuickFix) ?? true;
      const fixes = isWanted ? quickFixes(project.check(view.path), { file: view.path, start, end }, project) : [];
      return fixes.map((fix) => client.codeAction(fix));
    }),
  );
}

function demand(parameter: string, isValid: boolean): void {
  if (!isValid) throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, `\`${parameter}\` is missing or not valid`);
}

/** A position past the end of its line, or of the text, stands for that end. */
function placeIn({ source: { lines } }: View, position: lsp.Position, parameter: string): TextPosition {
  const isCount = (value: number): boolean => Number.isInteger(value) && value >= 0;
  demand(parameter, isCount(position?.line) && isCount(position.character));
  const line = Math.min(position.line, lines.length - 1);
  const character = Math.min(line < position.line ? Infinity : position.character, lines[line].length);
  return fromPosition({ line, character });
}
