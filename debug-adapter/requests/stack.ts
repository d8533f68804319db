import type { DebugProtocol } from '@vscode/debugprotocol';
import { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import { tellEvent, tellOutcome } from '../../core/debug/narration';
import { isElfImage } from '../../core/image/elf';
import type { SourceLine } from '../../core/image/image';
import { THREAD_RETURN } from '../../core/kernels/kernel-host';
import type { Arguments } from '../client/arguments';
import { refusals } from '../client/errors';
import { frameName } from '../presentation/frame-names';
import { referenceTo } from '../presentation/memory-references';
import type { Handler, Session } from '../session/session';

/** A thread that has ended is on no line of code, so it is shown on the `expect` line that it failed. */
function violatedLine({ machine: { outcome }, frame }: Viewpoint): SourceLine | undefined {
  const span = frame.pc === THREAD_RETURN && outcome?.kind === 'failed' ? outcome.failure.span : undefined;
  return span && { file: span.file, ...span.start };
}

function columnOf({ client, launched }: Session, { frame }: Viewpoint, { file, line, column }: SourceLine): number {
  if (!column) return 1;
  const isCompiled = frame.source && frame.module && isElfImage(frame.module.image);
  return isCompiled ? launched.columns.fromBytes(client.paths.locate(file), line, column) : column;
}

/** `isCurrent` says that the thread's next instruction is this frame's. */
function stackFrame(
  session: Session,
  view: Viewpoint,
  format: Arguments,
  isCurrent: boolean,
): DebugProtocol.StackFrame {
  const { client } = session;
  const { frame } = view;
  const source = frame.source ?? violatedLine(view);
  // Editors pass over a subtle frame when they choose the line to show.
  const isSubtle = frame.kind === 'kernel' || (frame.kind === 'signal' && !isCurrent);
  return {
    id: session.frames.add(view),
    name:
      frameName(view, format) + (isCurrent && view.machine.thread(view.thread.id).split ? ' [mid-instruction]' : ''),
    source: source && client.paths.sourceOf(source.file),
    line: source ? client.toLine(source.line) : 0,
    column: source ? client.toColumn(columnOf(session, view, source)) : 0,
    instructionPointerReference: referenceTo(view, frame.pc),
    presentationHint: isSubtle ? 'subtle' : undefined,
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
    const format = args.object('format');
    let index = 0;
    let isCurrent = true;
    for (const frame of target.framesOf(thread)) {
      // Without a total, the client asks until it gets fewer than it wanted, so a deep stack is never unwound whole.
      if (index === end) return { stackFrames };
      if (index++ >= start) {
        stackFrames.push(stackFrame(session, new Viewpoint(target.machine, thread, frame), format, isCurrent));
      }
      isCurrent &&= frame.kind === 'kernel';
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
};
