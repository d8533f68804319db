import { onTestFinished } from 'vitest';
import { Client } from './client';

/** A client that hangs up when the test ends. */
export function connect(): Client {
  const client = Client.connect();
  onTestFinished(() => client.dispose());
  return client;
}

export async function initialized(params = {}): Promise<Client> {
  const client = connect();
  await client.initialize(params);
  return client;
}
