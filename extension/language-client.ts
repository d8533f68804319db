import { LanguageClient } from 'vscode-languageclient/node';
import { AS_NODE, bundle } from './bundles';
import { ASSEMBLY_FILES } from './files';

/** Starts `sigstep lsp`, and gives the function that stops it. */
export function startLanguageClient(): () => Promise<void> {
  const client = new LanguageClient(
    'sigstep',
    'Sigstep Language Server',
    { command: process.execPath, args: [bundle('sigstep'), 'lsp'], options: { env: { ...process.env, ...AS_NODE } } },
    {
      documentSelector: [
        { language: 'sigstep', scheme: 'file' },
        { language: 'sigstep', scheme: 'untitled' },
        ASSEMBLY_FILES,
      ],
    },
  );
  // The client shows its own message if the server fails to start.
  const started = client.start().then(
    () => true,
    () => false,
  );
  return async () => {
    if (await started) await client.dispose();
  };
}
