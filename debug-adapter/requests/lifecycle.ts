import type { Arguments } from '../arguments';
import { CAPABILITIES } from '../capabilities';
import { refusals } from '../errors';
import { launch, SEARCH_PROGRESS_ID } from '../launcher';
import type { Handler, Session } from '../session';

/**
 * Breakpoints are best asked for after the launch, when they can be verified at once. A client may also wait to be
 * asked before it launches, and then has to wait this long.
 */
const LAUNCH_WAIT_MS = 100;

async function start(session: Session, args: Arguments, seq: number): Promise<void> {
  const controller = new AbortController();
  session.cancelLaunch();
  session.launching = { seq, controller };
  try {
    const launched = await launch(args, session.client, session.files, controller.signal);
    if (controller.signal.aborted) throw refusals.cancelled();
    session.configuration = args;
    session.adopt(launched);
    session.invite();
  } finally {
    if (session.launching?.controller === controller) session.launching = undefined;
  }
}

export const lifecycleRequests: Record<string, Handler> = {
  initialize(session, args) {
    if (session.client.isKnown) throw refusals.alreadyInitialized();
    session.client.describe(args);
    setTimeout(() => !session.launching && session.invite(), LAUNCH_WAIT_MS).unref();
    return CAPABILITIES;
  },

  launch(session, args, seq) {
    if (session.machine || session.launching) throw refusals.alreadyLaunched();
    return start(session, args, seq);
  },

  attach() {
    throw refusals.cannotAttach();
  },

  /** Reads the scenario again. If that fails, the old run stays as it is. */
  restart(session, args, seq) {
    if (!session.configuration) throw refusals.notLaunched();
    const latest = args.object('arguments');
    return start(session, latest.has('scenario') ? latest : session.configuration, seq);
  },

  configurationDone: (session) => session.configured(),

  cancel(session, args) {
    if (args.has('requestId')) session.cancel(args.integer('requestId'));
    if (args.optionalText('progressId') === SEARCH_PROGRESS_ID) session.cancelLaunch();
  },

  terminate: (session) => session.terminate(),

  disconnect: (session) => session.hangUp(),
};
