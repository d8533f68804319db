import * as lsp from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { InputError, type Position } from '../core/support/diagnostic';
import type { Files } from '../core/support/files';
import { completionsAt } from './features/completion';
import { quickFixes } from './features/diagnostics';
import { formattingEdits } from './features/formatting';
import { hoverAt } from './features/hover';
import { definitionAt, highlightsAt, linksOf, referencesAt } from './features/navigation';
import { foldingRangesOf, outlineOf } from './features/outline';
import { rename, renameTarget } from './features/rename';
import { LEGEND, semanticTokensOf } from './features/semantic-tokens';
import { render } from './markup';
import { Project } from './project';
import { Publisher } from './publisher';
import { fromPosition, toRange } from './spans';
import type { View } from './view';

/** Answers the protocol's requests and notifications. Gives a function that stops its timers. */
export function serveLanguage(connection: lsp.Connection, disk: Files): () => void {
  const project = new Project(disk);
  const publisher = new Publisher(connection, project);
  let client: lsp.ClientCapabilities = {};

  connection.onInitialize(({ capabilities, workspaceFolders, rootUri }) => {
    client = capabilities;
    project.folders = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : [])).map((uri) =>
      project.pathOf(uri),
    );
    return { capabilities: capabilitiesFor(client), serverInfo: { name: 'sigstep' } };
  });
  connection.onNotification(lsp.DidChangeWorkspaceFoldersNotification.type, ({ event }) => {
    const [added, removed] = [event.added, event.removed].map((folders) =>
      folders.map(({ uri }) => project.pathOf(uri)),
    );
    project.folders = [...project.folders.filter((folder) => !removed.includes(folder)), ...added];
  });
  connection.onDidChangeWatchedFiles(() => publisher.lookAtDisk());
  connection.onShutdown(() => publisher.stop());

  const documents = new lsp.TextDocuments(TextDocument);
  const update = (uri: string, document?: TextDocument): void => {
    project.update(uri, document);
    publisher.edited(project.pathOf(uri));
  };
  documents.onDidChangeContent(({ document }) => update(document.uri, document));
  documents.onDidClose(({ document }) => update(document.uri));
  documents.listen(connection);

  answerRequests(connection, project, () => client);
  return () => publisher.stop();
}

function capabilitiesFor({ textDocument }: lsp.ClientCapabilities): lsp.ServerCapabilities {
  return {
    positionEncoding: lsp.PositionEncodingKind.UTF16,
    textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental },
    completionProvider: { triggerCharacters: ['$', '%', '&', '"', '/', '('] },
    hoverProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    documentLinkProvider: {},
    renameProvider: textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
    documentSymbolProvider: true,
    foldingRangeProvider: true,
    semanticTokensProvider: { legend: LEGEND, full: true },
    documentFormattingProvider: true,
    // A client without these literals takes only commands, and a fix is an edit.
    codeActionProvider: textDocument?.codeAction?.codeActionLiteralSupport
      ? { codeActionKinds: [lsp.CodeActionKind.QuickFix] }
      : false,
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

function answerRequests(connection: lsp.Connection, project: Project, client: () => lsp.ClientCapabilities): void {
  /** A request about one document, which need not be open. */
  const about =
    <Params extends { textDocument: lsp.TextDocumentIdentifier }, Result>(
      answer: (view: View, params: Params) => Result,
    ) =>
    (params: Params, token: lsp.CancellationToken): Result => {
      if (token.isCancellationRequested)
        throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, 'The request was cancelled');
      if (typeof params?.textDocument?.uri !== 'string')
        throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, 'No document is named');
      try {
        return answer(project.check(project.pathOf(params.textDocument.uri)).view, params);
      } catch (error) {
        throw error instanceof InputError
          ? new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message)
          : error;
      }
    };
  /** A request about a place in one. */
  const at = <Params extends lsp.TextDocumentPositionParams, Result>(
    answer: (view: View, position: Position, params: Params) => Result,
  ): ((params: Params, token: lsp.CancellationToken) => Result) =>
    about((view, params: Params) => {
      if (!lsp.Position.is(params.position))
        throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, 'No position is given');
      return answer(view, fromPosition(params.position), params);
    });

  connection.onCompletion(at((view, position) => completionsAt(view, position)));
  connection.onHover(
    at((view, position) => {
      const hover = hoverAt(view, position);
      const format = client().textDocument?.hover?.contentFormat?.at(0) ?? lsp.MarkupKind.PlainText;
      return hover && { range: toRange(hover.span), contents: render(hover.paragraphs, format) };
    }),
  );
  connection.onDefinition(at((view, position) => definitionAt(view, position).map((span) => project.locationOf(span))));
  connection.onReferences(
    at((view, position, { context }) =>
      referencesAt(view, position, context.includeDeclaration, project).map((span) => project.locationOf(span)),
    ),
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
  connection.onRenameRequest(at((view, position, { newName }) => rename(view, position, newName, project)));
  connection.onDocumentSymbol(
    about(({ source }, { textDocument: { uri } }) => {
      const outline = outlineOf(source);
      if (client().textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport) return outline;
      const flat = outline.flatMap((symbol) => [symbol, ...(symbol.children ?? [])]);
      return flat.map(({ name, kind, range }): lsp.SymbolInformation => ({ name, kind, location: { uri, range } }));
    }),
  );
  connection.onFoldingRanges(about(({ source }) => foldingRangesOf(source)));
  connection.languages.semanticTokens.on(about(semanticTokensOf));
  connection.onDocumentFormatting(about(({ source }, { options }) => formattingEdits(source, options)));
  connection.onCodeAction(
    about(({ path }, { range, context: { only } }) =>
      !only || only.some((kind) => kind === '' || kind === lsp.CodeActionKind.QuickFix)
        ? quickFixes(project.check(path), range, project)
        : [],
    ),
  );
}
