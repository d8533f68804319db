import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { createConnection } from 'vscode-languageserver';
import {
  type Connection,
  createProtocolConnection,
  ErrorCodes,
  type InitializeParams,
  Message,
  type MessageStrategy,
  type RequestMessage,
} from 'vscode-languageserver/node';
import { WireReader, Writer } from './wire';

const PARENT_POLL_MS = 1000;
/** How long the requests that came before the end of the input may still take. */
const LAST_REQUESTS_MS = 3000;
/** How long the last answers may wait for a client that no longer reads. */
const FLUSH_MS = 1000;

type Phase = 'new' | 'running' | 'shut down';

export interface LanguageSession {
  readonly connection: Connection;
  /** The exit status: 0 after an orderly shutdown, else 1. */
  readonly ended: Promise<number>;
}

/** A connection that holds its client to the protocol's life cycle, and notices every way in which it can leave. */
export function openSession(input: Readable, output: Writable, clientProcessId?: number): LanguageSession {
  const writer = new Writer(output);
  const reader = new WireReader(input, writer);
  let phase: Phase = 'new';
  let parents = [clientProcessId];

  let end!: () => void;
  const parentPoll = setInterval(() => parents.some(hasGone) && end(), PARENT_POLL_MS);
  const ended = new Promise<void>((resolve) => (end = resolve)).then(async () => {
    clearInterval(parentPoll);
    const status = phase === 'shut down' ? 0 : 1;
    await Promise.race([writer.flushed, sleep(FLUSH_MS, undefined, { ref: false })]);
    return status;
  });
  void reader.closed.then(() => setTimeout(end, LAST_REQUESTS_MS).unref());
  output.on('error', end);

  const messageStrategy: MessageStrategy = {
    handleMessage(message, next) {
      if (Message.isNotification(message))
        return phase === 'running' || message.method === 'exit' ? next(message) : undefined;
      if (!Message.isRequest(message)) return next(message);
      const refusal = refusalOf(message, phase);
      if (refusal) return writer.refuse(message.id, ...refusal);
      phase = message.method === 'shutdown' ? 'shut down' : 'running';
      // Some clients write the absence of parameters as null.
      return next(phase === 'shut down' ? ({ ...message, params: undefined } as RequestMessage) : message);
    },
  };
  const connection = createConnection(
    // One message at a time, so that no edit lands in the middle of a rename. A cancellation jumps the queue.
    (logger) => createProtocolConnection(reader, writer, logger, { messageStrategy, maxParallelism: 1 }),
    {
      shutdownReceived: false,
      initialize: ({ processId }) => (parents = [clientProcessId, processId ?? undefined]),
      exit: end,
    },
  );
  return { connection, ended };
}

function refusalOf({ method, params }: RequestMessage, phase: Phase): [code: number, message: string] | undefined {
  if (phase === 'shut down') return [ErrorCodes.InvalidRequest, 'The server has been shut down'];
  if (method !== 'initialize')
    return phase === 'new' ? [ErrorCodes.ServerNotInitialized, 'Send `initialize` first'] : undefined;
  if (phase === 'running') return [ErrorCodes.InvalidRequest, 'The server is already initialized'];
  const capabilities = (params as Partial<InitializeParams> | undefined)?.capabilities;
  return capabilities ? undefined : [ErrorCodes.InvalidParams, '`capabilities` is missing'];
}

function hasGone(processId: number | undefined): boolean {
  try {
    return processId !== undefined && !process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
