import { Event, Response } from '@vscode/debugadapter/lib/messages';
import { ProtocolServer } from '@vscode/debugadapter/lib/protocol';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Unavailable } from '../core/scenario/expression';
import { InputError } from '../core/support/diagnostic';
import { Arguments } from './arguments';
import { Refusal, refusals } from './errors';

/** Gives a response's body, or throws why there is none. */
export type Serve = (command: string, args: Arguments, seq: number) => unknown;

/** The wire: each request gets exactly one response, whatever happens while it is served. */
export class Connection extends ProtocolServer {
  constructor(private readonly serve: Serve) {
    super();
    // The base class reports a message that is not JSON in this way, and goes on with the next.
    this.on('error', ({ body }: Event & { body?: string }) => {
      if (body?.startsWith('Error handling data')) this.event('output', { category: 'important', output: `${body}\n` });
    });
  }

  event(name: string, body?: object): void {
    this.sendEvent(new Event(name, body));
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const response: DebugProtocol.Response = new Response(request);
    const succeed = (body: unknown): void => this.sendResponse({ ...response, body });
    const fail = (error: unknown): void =>
      this.sendResponse({ ...response, ...failure(request.command, refusalFor(error)) });
    try {
      const body = this.serve(String(request.command), new Arguments(request.arguments), request.seq);
      if (body instanceof Promise) body.then(succeed).catch(fail);
      else succeed(body);
    } catch (error) {
      fail(error);
    }
  }
}

export function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof InputError || error instanceof Unavailable) return refusals.input(error.message);
  console.error(error);
  return refusals.internal(error);
}

function failure(command: string, { id, message, token }: Refusal): Partial<DebugProtocol.ErrorResponse> {
  // Braces in a format are the protocol's own, so text that has any goes in a variable. `_` marks it as safe to show.
  const text = /[{}]/.test(message) ? { format: '{_text}', variables: { _text: message } } : { format: message };
  const showUser = ['launch', 'attach', 'restart'].includes(command) && !token;
  return { success: false, message: token ?? message, body: { error: { id, ...text, showUser } } };
}
