import type { Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import {
  type DataCallback,
  type Disposable,
  ErrorCodes,
  Message,
  type NotificationMessage,
  type ResponseMessage,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';

const EXIT: NotificationMessage = { jsonrpc: '2.0', method: 'exit' };
/** Time for the diagnostics of the last edit to go out. */
const DRAIN_MS = 100;

/** A writer that can say when all that it was given has gone out. */
export class Writer extends StreamMessageWriter {
  flushed: Promise<unknown> = Promise.resolve();

  constructor(output: Writable) {
    super(output);
  }

  override write(message: Message): Promise<void> {
    const writing = super.write(message);
    // A write fails only when the client has gone, which the stream reports too.
    this.flushed = writing.catch(() => undefined);
    return writing;
  }

  refuse(id: ResponseMessage['id'], code: number, message: string): void {
    const response: ResponseMessage = { jsonrpc: '2.0', id, error: { code, message } };
    void this.write(response);
  }
}

/** Passes on JSON-RPC messages alone, and answers anything else with an error. The end of its input counts as `exit`. */
export class WireReader extends StreamMessageReader {
  readonly closed: Promise<unknown>;
  private received = 0;

  constructor(
    input: Readable,
    private readonly writer: Writer,
  ) {
    super(input);
    this.closed = finished(input, { writable: false }).catch(() => undefined);
    this.onError((error) => {
      this.received++;
      writer.refuse(null, ErrorCodes.ParseError, error.message);
    });
  }

  override listen(callback: DataCallback): Disposable {
    void this.drained().then(() => callback(EXIT));
    return super.listen((message) => {
      this.received++;
      if (Message.isNotification(message)) {
        // The library would throw on this one, and a notification must get no answer.
        if (message.method !== '$/cancelRequest' || idIn(message.params) !== null) callback(message);
      } else if (Message.isRequest(message) || Message.isResponse(message)) callback(message);
      else this.writer.refuse(idIn(message), ErrorCodes.InvalidRequest, 'This is no request, response or notification');
    });
  }

  /** The connection would close while messages still wait in its queue. */
  protected override fireClose(): void {}

  /** The library decodes one message in each turn of the event loop, so some come after the input has ended. */
  private async drained(): Promise<void> {
    await this.closed;
    for (let seen; seen !== this.received; await nextTurn()) {
      seen = this.received;
      await sleep(DRAIN_MS);
    }
  }
}

function idIn(value: unknown): ResponseMessage['id'] {
  const id = (value as { id?: unknown } | null | undefined)?.id;
  return typeof id === 'string' || typeof id === 'number' ? id : null;
}
