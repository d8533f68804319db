import { afterEach, beforeEach } from 'vitest';
import { LspClient } from './client';

/** A fresh, initialized client for each test of the file that imports it. */
export let client: LspClient;

beforeEach(async () => {
  client = LspClient.connect();
  await client.initialize();
});
afterEach(() => client.dispose());
