import { nodeFiles } from '../host/node-files';
import { Client } from './client/client';
import { Connection } from './client/connection';
import { refusals } from './client/errors';
import { breakpointRequests } from './requests/breakpoints';
import { evaluationRequests } from './requests/evaluation';
import { lifecycleRequests } from './requests/lifecycle';
import { memoryRequests } from './requests/memory';
import { motionRequests } from './requests/motion';
import { sourceRequests } from './requests/sources';
import { stackRequests } from './requests/stack';
import { variableRequests } from './requests/variables';
import { type Handler, Session } from './session/session';

const HANDLERS = new Map<string, Handler>(
  Object.entries({
    ...lifecycleRequests,
    ...breakpointRequests,
    ...motionRequests,
    ...stackRequests,
    ...sourceRequests,
    ...variableRequests,
    ...evaluationRequests,
    ...memoryRequests,
  }),
);

/** Serves one client. Resolves when it has gone, and leaves nothing running. */
export function startDebugAdapter(input: NodeJS.ReadableStream, output: NodeJS.WritableStream): Promise<void> {
  return new Promise((resolve) => {
    let isOver = false;
    const connection = new Connection((command, args, seq) => {
      const handler = HANDLERS.get(command);
      if (!handler) throw refusals.unknownRequest(command);
      if (isOver) throw refusals.ended();
      if (!session.client.isKnown && command !== 'initialize' && command !== 'disconnect')
        throw refusals.notInitialized();
      return handler(session, args, seq);
    });

    const close = (): void => {
      isOver = true;
      session.halt();
      input.pause();
      // Whoever waits may exit at once, so what has been written must have left.
      const flush = (): unknown => (output.writable ? output.write('', () => resolve()) : resolve());
      void connection.answered().then(() => setImmediate(flush));
    };
    const session: Session = new Session(new Client(connection), nodeFiles(), close);

    for (const ending of ['end', 'close', 'error']) input.once(ending, close);
    output.once('error', close);
    connection.start(input, output);
  });
}
