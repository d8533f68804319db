import type { Readable, Writable } from 'node:stream';
import { nodeFiles } from '../host/node-files';
import { serveLanguage } from './handlers';
import { openSession } from './session';

/** Serves one client. It resolves when that client has gone, with the exit status that the protocol asks for. */
export async function startLanguageServer(input: Readable, output: Writable): Promise<number> {
  const { connection, ended } = openSession(input, output);
  const stop = serveLanguage(connection, nodeFiles());
  connection.listen();
  const status = await ended;
  stop();
  connection.dispose();
  input.destroy();
  return status;
}
