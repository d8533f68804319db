import * as lsp from 'vscode-languageserver';
import type { Fix } from './features/diagnostics';
import { legendFor } from './features/semantic-tokens';
import { type Paragraph, render } from './markup';
import type { DocumentChange } from './project';

const { CompletionItemKind, SymbolKind } = lsp;

/* A client that lists no kinds knows only those of the protocol's first version. */
const OLDER_COMPLETION_KINDS = new Map<lsp.CompletionItemKind | undefined, lsp.CompletionItemKind>([
  [CompletionItemKind.Folder, CompletionItemKind.File],
  [CompletionItemKind.EnumMember, CompletionItemKind.Enum],
  [CompletionItemKind.Constant, CompletionItemKind.Value],
  [CompletionItemKind.Event, CompletionItemKind.Value],
  [CompletionItemKind.Operator, CompletionItemKind.Keyword],
]);
const OLDER_SYMBOL_KINDS = new Map<lsp.SymbolKind, lsp.SymbolKind>([
  [SymbolKind.Object, SymbolKind.Variable],
  [SymbolKind.Event, SymbolKind.Field],
]);

/** Puts answers into the forms that one client has said it can take. */
export class Capabilities {
  readonly legend: lsp.SemanticTokensLegend;
  private readonly text: lsp.TextDocumentClientCapabilities;

  constructor(private readonly client: lsp.ClientCapabilities) {
    this.text = client.textDocument ?? {};
    this.legend = legendFor(this.text.semanticTokens);
  }

  /** What the server offers it. */
  get offer(): lsp.ServerCapabilities {
    const { rename, codeAction } = this.text;
    return {
      positionEncoding: lsp.PositionEncodingKind.UTF16,
      textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental },
      completionProvider: { triggerCharacters: ['$', '%', '&', '"', '/', '('] },
      hoverProvider: true,
      definitionProvider: true,
      referencesProvider: true,
      documentHighlightProvider: true,
      documentLinkProvider: {},
      renameProvider: rename?.prepareSupport ? { prepareProvider: true } : true,
      documentSymbolProvider: true,
      foldingRangeProvider: true,
      semanticTokensProvider: { legend: this.legend, full: true },
      documentFormattingProvider: true,
      // A client without these literals takes only commands, and a fix is an edit.
      codeActionProvider: codeAction?.codeActionLiteralSupport
        ? { codeActionKinds: [lsp.CodeActionKind.QuickFix] }
        : false,
      workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
    };
  }

  /** A client that names no format takes a bare string, as Markdown. */
  hoverContents(paragraphs: readonly Paragraph[]): lsp.Hover['contents'] {
    const kind = this.text.hover?.contentFormat?.find(lsp.MarkupKind.is);
    return kind ? { kind, value: render(paragraphs, kind) } : render(paragraphs, lsp.MarkupKind.Markdown);
  }

  completions(list: lsp.CompletionList): lsp.CompletionList {
    if (this.text.completion?.completionItemKind?.valueSet) return list;
    const items = list.items.map((item) => ({ ...item, kind: OLDER_COMPLETION_KINDS.get(item.kind) ?? item.kind }));
    return { ...list, items };
  }

  symbols(outline: lsp.DocumentSymbol[], uri: string): lsp.DocumentSymbol[] | lsp.SymbolInformation[] {
    const { symbolKind, hierarchicalDocumentSymbolSupport } = this.text.documentSymbol ?? {};
    const older = (symbol: lsp.DocumentSymbol): lsp.DocumentSymbol => ({
      ...symbol,
      kind: OLDER_SYMBOL_KINDS.get(symbol.kind) ?? symbol.kind,
      children: symbol.children?.map(older),
    });
    const symbols = symbolKind?.valueSet ? outline : outline.map(older);
    if (hierarchicalDocumentSymbolSupport) return symbols;
    return symbols
      .flatMap((symbol) => [symbol, ...(symbol.children ?? [])])
      .map(({ name, kind, range }) => ({ name, kind, location: { uri, range } }));
  }

  diagnostic(diagnostic: lsp.Diagnostic): lsp.Diagnostic {
    return this.text.publishDiagnostics?.relatedInformation
      ? diagnostic
      : { ...diagnostic, relatedInformation: undefined };
  }

  codeAction({ change, diagnostics, isPreferred, ...rest }: Fix): lsp.CodeAction {
    return {
      ...rest,
      diagnostics: diagnostics?.map((diagnostic) => this.diagnostic(diagnostic)),
      isPreferred: this.text.codeAction?.isPreferredSupport ? isPreferred : undefined,
      edit: this.edit([change]),
    };
  }

  /** With versions, a client can refuse an edit to text that has changed meanwhile. */
  edit(documentChanges: DocumentChange[]): lsp.WorkspaceEdit {
    if (this.client.workspace?.workspaceEdit?.documentChanges) return { documentChanges };
    return { changes: Object.fromEntries(documentChanges.map(({ textDocument, edits }) => [textDocument.uri, edits])) };
  }
}
