import { setImmediate as nextTurn } from 'node:timers/promises';
import { type CancellationToken, LSPErrorCodes, ResponseError } from 'vscode-languageserver';

/** Long work awaits this between its steps, so that the server hears of a cancellation, or that its client has gone. */
export type CancellationPoint = () => Promise<void>;

export function pauseFor(token: CancellationToken): CancellationPoint {
  return async () => {
    await nextTurn();
    refuseIfCancelled(token);
  };
}

export function refuseIfCancelled(token: CancellationToken): void {
  if (token.isCancellationRequested)
    throw new ResponseError(LSPErrorCodes.RequestCancelled, 'The request was cancelled');
}
