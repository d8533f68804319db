import type { StepRequest } from '../../core/debug/debugger';
import { evaluateTyped } from '../../core/debug/evaluation/evaluate';
import { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import type { Arguments } from '../client/arguments';
import { refusals } from '../client/errors';
import type { CustomRequests } from '../protocol';
import type { Handler, Session } from '../session/session';
import { sendSignal } from '../session/steering';

function stepRequest(session: Session, args: Arguments, kind: StepRequest['kind']): StepRequest {
  const thread = session.threadOf(args);
  if (thread.exited && thread.id !== session.stopped.stop.thread) throw refusals.threadEnded(thread.name);
  const byInstruction = args.optionalText('granularity') === 'instruction';
  return { kind, thread, byInstruction };
}

const forward =
  (kind: StepRequest['kind']): Handler =>
  (session, args) =>
    session.move(session.stopped.step(stepRequest(session, args, kind)));

const backward =
  (kind: StepRequest['kind']): Handler =>
  (session, args) =>
    session.moveUnasked(session.stopped.stepBack(stepRequest(session, args, kind)));

export const motionRequests: Record<string, Handler> = {
  continue(session) {
    session.continue();
    return { allThreadsContinued: true };
  },
  reverseContinue: (session) => session.move(session.stopped.reverseContinue()),
  pause: (session) => session.launched.pause(),

  next: forward('over'),
  stepIn: forward('into'),
  stepOut: forward('out'),
  stepBack: (session, args) => session.move(session.stopped.stepBack(stepRequest(session, args, 'over'))),
  'sigstep/reverseStepIn': backward('into'),
  'sigstep/reverseStepOut': backward('out'),
  'sigstep/stepThread': (session, args) =>
    session.moveUnasked(session.stopped.step({ ...stepRequest(session, args, 'over'), alone: true })),
  'sigstep/goToStep': (session, args) => session.moveUnasked(session.stopped.goTo(args.integer('step'))),

  'sigstep/sendSignal'(session, args) {
    const thread = session.threadOf(args);
    const text = args.optionalText('value');
    const value = text ? evaluateTyped(text, new Viewpoint(session.stopped.machine, thread)) : undefined;
    sendSignal(session, args.text('signal'), { thread: thread.id, toProcess: args.flag('toProcess'), value });
  },

  'sigstep/signals'(session): CustomRequests['sigstep/signals']['body'] {
    const { all } = session.launched.target.machine.scenario.signalNames;
    return { signals: all.map(({ name, number, meaning }) => ({ name, number, meaning })) };
  },

  async 'sigstep/schedule'(session, _args, seq): Promise<CustomRequests['sigstep/schedule']['body']> {
    const { history, machine } = session.launched.target;
    const schedule = await session.slowRequests.serveWork(seq, history.scheduleText());
    return { scenario: session.client.paths.toClient(machine.scenario.file), schedule };
  },
};
