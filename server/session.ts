import type { Readable, Writable } from 'node:stream';
import { createConnection } from 'vscode-languageserver';
import {
  type Connection,
  createProtocolConnection,
  ErrorCodes,
  Message,
  type MessageStrategy,
  type ResponseMessage,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';

const PARENT_POLL_MS = 1000;
/** After its input ends, the server answers what it has already read, and leaves once it has been idle this long. */
const DRAIN_MS = 100;

export interface Session {
  readonly connection: Connection;
  /** The exit status: 0 after an orderly shutdown, else 1. */
  readonly ended: Promise<number>;
}

/** A connection that holds its client to the protocol's life cycle, and notices every way in which it can leave. */
export function openSession(input: Readable, output: Writable): Session {
  const reader = new StreamMessageReader(input);
  const writer = new StreamMessageWriter(output);
  let phase: 'new' | 'running' | 'shut down' = 'new';
  let parentPoll: NodeJS.Timeout | undefined;
  let drain: NodeJS.Timeout | undefined;

  let resolve: (status: number) => void;
  const ended = new Promise<number>((resolver) => (resolve = resolver));
  const end = (): void => {
    clearInterval(parentPoll);
    clearTimeout(drain);
    resolve(phase === 'shut down' ? 0 : 1);
  };
  const endWhenIdle = (): void => {
    clearTimeout(drain);
    drain = setTimeout(end, DRAIN_MS);
  };

  const refuse = (id: ResponseMessage['id'], code: number, message: string): void => {
    const response: ResponseMessage = { jsonrpc: '2.0', id, error: { code, message } };
    writer.write(response).catch(end);
  };
  const messageStrategy: MessageStrategy = {
    handleMessage(message, next) {
      if (drain) setImmediate(endWhenIdle);
      if (Message.isNotification(message))
        return phase === 'running' || message.method === 'exit' ? next(message) : undefined;
      if (!Message.isRequest(message)) return next(message);
      const { id, method } = message;
      if (phase === 'shut down') return refuse(id, ErrorCodes.InvalidRequest, 'The server has been shut down');
      if (phase === 'new' && method !== 'initialize')
        return refuse(id, ErrorCodes.ServerNotInitialized, 'Send `initialize` first');
      if (phase === 'running' && method === 'initialize')
        return refuse(id, ErrorCodes.InvalidRequest, 'The server is already initialized');
      phase = method === 'shutdown' ? 'shut down' : 'running';
      return next(message);
    },
  };

  reader.onError((error) => refuse(null, ErrorCodes.ParseError, error.message));
  input.on('end', endWhenIdle).on('close', endWhenIdle);
  output.on('error', end);

  const connection = createConnection(
    (logger) => createProtocolConnection(reader, writer, logger, { messageStrategy }),
    {
      shutdownReceived: false,
      initialize({ processId }): void {
        if (typeof processId === 'number') parentPoll = setInterval(() => isAlive(processId) || end(), PARENT_POLL_MS);
      },
      exit: end,
    },
  );
  return { connection, ended };
}

function isAlive(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
