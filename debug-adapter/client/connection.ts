import { Event, Response } from '@vscode/debugadapter/lib/messages';
import { ProtocolServer } from '@vscode/debugadapter/lib/protocol';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Arguments } from './arguments';
import { type RequestError, refusalFor } from './errors';

/** Gives a response's body, or throws why there is none. */
export type Serve = (command: string, args: Arguments, seq: number) => unknown;

/** The wire: each request gets exactly one response, whatever happens while it is served. */
export class Connection extends ProtocolServer {
  /** No event may come before the response to `initialize`. */
  private isOpen = false;
  private readonly responsesDue = new Set<Promise<void>>();

  constructor(private readonly serve: Serve) {
    super();
    // The base class reports a message that is not JSON in this way, and goes on with the next.
    this.on('error', ({ body }: Event & { body?: string }) => {
      if (!body?.startsWith('Error handling data')) return;
      if (this.isOpen) this.event('output', { category: 'important', output: `${body}\n` });
      else console.error(body);
    });
  }

  event(name: string, body?: object): void {
    this.sendEvent(new Event(name, body));
  }

  /** Resolves when each request so far has had its response. */
  async answered(): Promise<void> {
    await Promise.all(this.responsesDue);
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const response: DebugProtocol.Response = new Response(request);
    const succeed = (body: unknown): void => this.sendResponse({ ...response, body });
    const fail = (error: unknown): void =>
      this.sendResponse({ ...response, ...failure(request.command, refusalFor(error)) });
    try {
      const body = this.serve(String(request.command), new Arguments(request.arguments), request.seq);
      if (body instanceof Promise) {
        const due = body.then(succeed).catch(fail);
        this.responsesDue.add(due);
        void due.then(() => this.responsesDue.delete(due));
      } else succeed(body);
      this.isOpen ||= request.command === 'initialize';
    } catch (error) {
      fail(error);
    }
  }
}

function failure(command: string, { id, message, token }: RequestError): Partial<DebugProtocol.ErrorResponse> {
  // Braces in a format are the protocol's own, so text that has any goes in a variable.
  const text = /[{}]/.test(message) ? { format: '{text}', variables: { text: message } } : { format: message };
  const showUser = ['launch', 'attach', 'restart'].includes(command) && !token;
  return { success: false, message: token ?? message, body: { error: { id, ...text, showUser } } };
}
