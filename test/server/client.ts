import { join } from 'node:path';
import { PassThrough, type Readable, type Writable } from 'node:stream';
import * as lsp from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { startLanguageServer } from '../../server';
import { temporaryFolder, writeIn } from '../support/folders';

const CAPABILITIES: lsp.ClientCapabilities = {
  textDocument: {
    hover: { contentFormat: ['markdown'] },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    publishDiagnostics: { relatedInformation: true },
    rename: { prepareSupport: true },
  },
};

/** Where a test's cursor is. */
const CURSOR = '‸';

/** An editor with a temporary folder for its workspace. Files go by their names in that folder. */
export class LspClient {
  readonly folder = join(temporaryFolder({ 'work #1/.keep': '' }), 'work #1');
  readonly connection: lsp.MessageConnection;
  readonly texts = new Map<string, string>();
  readonly published = new Map<string, lsp.PublishDiagnosticsParams>();
  /** What the server has said it can do. */
  offer: lsp.ServerCapabilities;
  private readonly versions = new Map<string, number>();
  private waiters: (() => void)[] = [];

  constructor(
    fromServer: Readable,
    readonly toServer: Writable,
    readonly ended: Promise<number | null>,
  ) {
    this.connection = lsp.createMessageConnection(
      new lsp.StreamMessageReader(fromServer),
      new lsp.StreamMessageWriter(toServer),
    );
    this.connection.onNotification('textDocument/publishDiagnostics', (params: lsp.PublishDiagnosticsParams) => {
      this.published.set(params.uri, params);
      for (const wake of this.waiters.splice(0)) wake();
    });
    this.connection.listen();
  }

  /** With a server in this process, which it talks to over the wire format. */
  static connect(): LspClient {
    const [toServer, fromServer] = [new PassThrough(), new PassThrough()];
    return new LspClient(fromServer, toServer, startLanguageServer(toServer, fromServer));
  }

  async initialize(params: Partial<lsp.InitializeParams> = {}): Promise<void> {
    const defaults = { processId: null, rootUri: this.uri(''), capabilities: CAPABILITIES };
    const result = await this.connection.sendRequest<lsp.InitializeResult>('initialize', { ...defaults, ...params });
    this.offer = result.capabilities;
    await this.connection.sendNotification('initialized', {});
  }

  async dispose(): Promise<void> {
    this.toServer.end();
    await this.ended;
    this.connection.dispose();
  }

  uri(name: string): string {
    return name.startsWith('untitled:') ? name : URI.file(join(this.folder, name)).toString();
  }

  save(files: Record<string, string | Uint8Array>): void {
    for (const [name, content] of Object.entries(files)) {
      writeIn(this.folder, name, content);
      this.texts.set(this.uri(name), content.toString());
    }
  }

  /** Opens a document or replaces its text. Gives the parameters of a request at the cursor, if the text has one. */
  type(name: string, marked: string): lsp.TextDocumentPositionParams {
    const [uri, text] = [this.uri(name), marked.replace(CURSOR, '')];
    this.texts.set(uri, text);
    if (this.versions.has(uri)) this.change(name, { text });
    else {
      this.versions.set(uri, 1);
      void this.connection.sendNotification('textDocument/didOpen', {
        textDocument: { uri, languageId: 'sigstep', version: 1, text },
      });
    }
    return { textDocument: { uri }, position: this.document(uri).positionAt(marked.indexOf(CURSOR)) };
  }

  change(name: string, ...contentChanges: lsp.TextDocumentContentChangeEvent[]): void {
    const uri = this.uri(name);
    const version = this.versions.get(uri)! + 1;
    this.versions.set(uri, version);
    void this.connection.sendNotification('textDocument/didChange', {
      textDocument: { uri, version },
      contentChanges,
    });
  }

  close(name: string): void {
    this.versions.delete(this.uri(name));
    void this.connection.sendNotification('textDocument/didClose', { textDocument: { uri: this.uri(name) } });
  }

  request<Result>(method: string, params: object): Promise<Result> {
    return this.connection.sendRequest<Result>(`textDocument/${method}`, params);
  }

  /** Waits for diagnostics of the document's present version that satisfy `isWanted`. */
  async diagnostics(name: string, isWanted = (_: lsp.Diagnostic[]) => true): Promise<lsp.Diagnostic[]> {
    const uri = this.uri(name);
    for (;;) {
      const latest = this.published.get(uri);
      if (latest && latest.version === this.versions.get(uri) && isWanted(latest.diagnostics))
        return latest.diagnostics;
      await new Promise<void>((wake) => this.waiters.push(wake));
    }
  }

  textIn(uri: string, range: lsp.Range): string {
    return this.document(uri).getText(range);
  }

  edited(uri: string, edits: lsp.TextEdit[]): string {
    return TextDocument.applyEdits(this.document(uri), edits);
  }

  private document(uri: string): TextDocument {
    return TextDocument.create(uri, '', 0, this.texts.get(uri)!);
  }
}
