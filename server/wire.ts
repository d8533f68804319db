import type { Readable, Writable } from 'node:stream';
import {
  type DataCallback,
  type Disposable,
  ErrorCodes,
  Message,
  type ResponseMessage,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';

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

/** A reader that passes on JSON-RPC messages alone, and answers anything else with an error. */
export class Reader extends StreamMessageReader {
  constructor(
    input: Readable,
    private readonly writer: Writer,
  ) {
    super(input);
    this.onError((error) => writer.refuse(null, ErrorCodes.ParseError, error.message));
  }

  override listen(callback: DataCallback): Disposable {
    return super.listen((message) => {
      if (Message.isNotification(message)) {
        // The library would throw on this one, and a notification must get no answer.
        if (message.method !== '$/cancelRequest' || idIn(message.params) !== null) callback(message);
      } else if (Message.isRequest(message) || Message.isResponse(message)) callback(message);
      else this.writer.refuse(idIn(message), ErrorCodes.InvalidRequest, 'This is no request, response or notification');
    });
  }

  /** The connection would close while messages still wait in its queue. The session watches for the end itself. */
  protected override fireClose(): void {}
}

function idIn(value: unknown): ResponseMessage['id'] {
  const id = (value as { id?: unknown } | null | undefined)?.id;
  return typeof id === 'string' || typeof id === 'number' ? id : null;
}
