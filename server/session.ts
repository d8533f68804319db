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
import { Reader, Writer } from './wire';

const PARENT_POLL_MS = 1000;
/** After its input ends, the server answers what it has already read, and leaves once it has been idle this long. */
const DRAIN_MS = 100;
/** How long the last answers may wait for a client that no longer reads. */
const FLUSH_MS = 1000;

type Phase = 'new' | 'running' | 'shut down';

export interface Session {
  readonly connection: Connection;
  /** The exit status: 0 after an orderly shutdown, else 1. */
  readonly ended: Promise<number>;
}

/** A connection that holds its client to the protocol's life cycle, and notices every way in which it can leave. */
export function openSession(input: Readable, output: Writable, clientProcessId?: number): Session {
  const writer = new Writer(output);
  let phase: Phase = 'new';
  let drain: NodeJS.Timeout | undefined;
  let parents = [clientProcessId];

  let end!: () => void;
  const parentPoll = setInterval(() => parents.some(hasGone) && end(), PARENT_POLL_MS);
  const ended = new Promise<void>((resolve) => (end = resolve)).then(async () => {
    clearInterval(parentPoll);
    clearTimeout(drain);
    const status = phase === 'shut down' ? 0 : 1;
    // The answer to a request that came just before `exit` is not yet with the writer.
    await sleep(0);
    await Promise.race([writer.flushed, sleep(FLUSH_MS, undefined, { ref: false })]);
    return status;
  });
  const endWhenIdle = (): void => {
    clearTimeout(drain);
    drain = setTimeout(end, DRAIN_MS);
  };
  input.on('end', endWhenIdle).on('close', endWhenIdle);
  output.on('error', end);

  const messageStrategy: MessageStrategy = {
    handleMessage(message, next) {
      if (drain) setImmediate(endWhenIdle);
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
    (logger) => createProtocolConnection(new Reader(input, writer), writer, logger, { messageStrategy }),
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
