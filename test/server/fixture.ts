import { afterEach, beforeEach } from 'vitest';
import { Client } from './client';

/** A fresh, initialized client for each test of the file that imports it. */
export let client: Client;

beforeEach(async () => {
  client = Client.connect();
  await client.initialize();
});
afterEach(() => client.dispose());
