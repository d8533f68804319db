import type { Readable, Writable } from 'node:stream';
import { setFlagsFromString } from 'node:v8';
import { nodeFiles } from '../host/node-files';
import { serveLanguage } from './handlers';
import { openSession } from './session';

/** Serves one client. It resolves when that client has gone, with the exit status that the protocol asks for. */
export async function startLanguageServer(
  input: Readable,
  output: Writable,
  clientProcessId?: number,
): Promise<number> {
  // Each edit makes the whole of the last check garbage, and V8 would let the heap grow to four times what is live.
  setFlagsFromString('--heap-growing-percent=50');
  const { connection, ended } = openSession(input, output, clientProcessId);
  const stop = serveLanguage(connection, nodeFiles());
  connection.listen();
  const status = await ended;
  stop();
  connection.dispose();
  input.destroy();
  return status;
}
