import { onTestFinished } from 'vitest';
import { LspClient } from './client';

/** A client that hangs up when the test ends. */
export function connect(): LspClient {
  const client = LspClient.connect();
  onTestFinished(() => client.dispose());
  return client;
}

export async function initialized(params = {}): Promise<LspClient> {
  const client = connect();
  await client.initialize(params);
  return client;
}
