import type { DebugProtocol } from '@vscode/debugprotocol';
import { tellEvent, tellOutcome } from '../../core/debug/narration';
import { Viewpoint } from '../../core/debug/viewpoint';
import type { SourceLine } from '../../core/image/image';
import type { Frame } from '../../core/inspect/frame';
import { THREAD_RETURN } from '../../core/machine/layout';
import type { Machine } from '../../core/machine/machine';
import { refusals } from '../errors';
import { referenceTo } from '../memory-references';
import type { Handler, Session } from '../session';

function nameOf({ scenario }: Machine, { kind, name, label, signal }: Frame): string {
  if (kind === 'signal')
    return signal === undefined ? '<signal frame>' : `<signal frame: ${scenario.signalNames.name(signal)}>`;
  if (kind === 'kernel') return `${name} [kernel]`;
  if (kind === 'inline') return `${name} [${scenario.code.kind === 'assembly' ? 'macro' : 'inlined'}]`;
  return label ? `${name} (${label})` : name;
}

/** A thread that has ended is on no line of code, so it is shown on the `expect` line that it failed. */
function violatedLine({ machine: { outcome }, frame }: Viewpoint): SourceLine | undefined {
  const span = frame.pc === THREAD_RETURN && outcome?.kind === 'failed' ? outcome.failure.span : undefined;
  return span && { file: span.file, ...span.start };
}

function stackFrame(session: Session, view: Viewpoint): DebugProtocol.StackFrame {
  const { client } = session;
  const { frame } = view;
  const { kind } = frame;
  const source = frame.source ?? violatedLine(view);
  return {
    id: session.frames.add(view),
    name: nameOf(view.machine, frame),
    source: source && client.paths.sourceOf(source.file),
    line: source ? client.toLine(source.line) : 0,
    column: source ? client.toColumn(source.column || 1) : 0,
    instructionPointerReference: referenceTo(session, view, frame.pc),
    presentationHint: kind === 'signal' || kind === 'kernel' ? 'subtle' : undefined,
  };
}

export const stackRequests: Record<string, Handler> = {
  threads: (session): DebugProtocol.ThreadsResponse['body'] => ({
    threads: session.threads.map(({ id, name }) => ({ id, name })),
  }),

  stackTrace(session, args): DebugProtocol.StackTraceResponse['body'] {
    const target = session.stopped;
    const thread = session.threadOf(args);
    const start = args.optionalInteger('startFrame') ?? 0;
    const end = start + (args.optionalInteger('levels') || Infinity);
    const stackFrames: DebugProtocol.StackFrame[] = [];
    let index = 0;
    for (const frame of target.framesOf(thread)) {
      // Without a total, the client asks until it gets fewer than it wanted, so a deep stack is never unwound whole.
      if (index === end) return { stackFrames };
      if (index++ >= start) stackFrames.push(stackFrame(session, new Viewpoint(target.machine, thread, frame)));
    }
    return { stackFrames, totalFrames: index };
  },

  exceptionInfo(session, args): DebugProtocol.ExceptionInfoResponse['body'] {
    const { machine, stop } = session.stopped;
    const { outcome } = machine;
    if (session.threadOf(args).id !== stop.thread) throw refusals.noException();
    if (stop.event)
      return { exceptionId: stop.event.name, description: tellEvent(machine, stop.event), breakMode: 'always' };
    if (stop.reason !== 'failure' || !outcome) throw refusals.noException();
    return { exceptionId: 'failure', description: tellOutcome(machine, outcome), breakMode: 'always' };
  },

  source() {
    throw refusals.noSource();
  },
};
