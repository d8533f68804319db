import { CAPABILITIES } from '../client/capabilities';
import { refusals } from '../client/errors';
import { requestOfProgress } from '../client/progress';
import type { Handler } from '../session/session';

export const lifecycleRequests: Record<string, Handler> = {
  initialize(session, args) {
    if (session.client.isKnown) throw refusals.alreadyInitialized();
    session.client.describe(args);
    session.initialized();
    return CAPABILITIES;
  },

  launch(session, args, seq) {
    if (session.machine || session.isLaunching) throw refusals.alreadyLaunched();
    return session.launch(args, seq);
  },

  attach() {
    throw refusals.cannotAttach();
  },

  /** Reads the scenario again. */
  restart(session, args, seq) {
    if (!session.configuration) throw refusals.notLaunched();
    const latest = args.object('arguments');
    return session.launch(latest.has('scenario') ? latest : session.configuration, seq);
  },

  configurationDone: (session) => session.configured(),

  cancel(session, args) {
    for (const seq of [args.optionalInteger('requestId'), requestOfProgress(args.optionalText('progressId') ?? '')]) {
      if (seq !== undefined) session.slowRequests.cancel(seq);
    }
  },

  terminate: (session) => session.terminate(),

  disconnect: (session) => session.hangUp(),
};
