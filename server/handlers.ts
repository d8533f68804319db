import * as lsp from 'vscode-languageserver';
import type { Files } from '../core/support/files';
import { normalizePath } from '../host/paths';
import { Capabilities } from './capabilities';
import { Project } from './project';
import { Publisher } from './publisher';
import { answerRequests } from './requests';
import { pathOf } from './uris';

/** Serves a client from its `initialize` on. Gives a function that stops its timers. */
export function serveLanguage(connection: lsp.Connection, disk: Files): () => void {
  const project = new Project(disk);
  let publisher: Publisher | undefined;
  const stop = (): void => publisher?.stop();

  // Handlers are set only now, since the library sets one of its own for workspace folders just before.
  connection.onInitialize((params) => {
    const capabilities = new Capabilities(params.capabilities);
    project.changeFolders(foldersOf(params), []);
    publisher = new Publisher(connection, project, capabilities);
    followChanges(connection, project, publisher);
    answerRequests(connection, project, capabilities);
    return { capabilities: capabilities.offer, serverInfo: { name: 'sigstep' } };
  });
  connection.onShutdown(stop);
  return stop;
}

function foldersOf({ workspaceFolders, rootUri, rootPath }: lsp.InitializeParams): string[] {
  if (workspaceFolders) return pathsOf(workspaceFolders);
  return rootUri ? [pathOf(rootUri)] : rootPath ? [normalizePath(rootPath)] : [];
}

function pathsOf(folders: readonly lsp.WorkspaceFolder[]): string[] {
  return folders.map(({ uri }) => pathOf(uri));
}

function followChanges(connection: lsp.Connection, project: Project, publisher: Publisher): void {
  connection.onDidOpenTextDocument(({ textDocument }) => {
    project.open(textDocument);
    publisher.edited(pathOf(textDocument.uri));
  });
  connection.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) => {
    project.change(pathOf(uri), contentChanges, version);
    publisher.edited(pathOf(uri));
  });
  connection.onDidCloseTextDocument(({ textDocument: { uri } }) => {
    project.close(pathOf(uri));
    publisher.edited(pathOf(uri));
  });
  connection.onDidChangeWatchedFiles(() => publisher.lookAtDisk());
  connection.onNotification(lsp.DidChangeWorkspaceFoldersNotification.type, ({ event }) => {
    project.changeFolders(pathsOf(event.added), pathsOf(event.removed));
    publisher.schedule();
  });
}
