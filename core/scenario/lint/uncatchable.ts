import { directTarget } from '../../static-analysis/control-flow';
import { numberIn } from '../../static-analysis/known-values';
import type { Diagnostic } from '../../support/diagnostic';
import { nameAt, spanOf, type Subject } from './subject';

/** Routines that take a signal, and then its handler or action. */
const INSTALLER = /(?:^|_)(?:sigaction|sigvec)$|^signal$/;

/** A handler for SIGKILL or SIGSTOP, given to the kernel or to a library. */
export function* handlersForUncatchable(subject: Subject): Iterable<Diagnostic> {
  const { scenario, assembly, code, flow } = subject;
  if (!assembly || !flow) return;
  const { convention } = code.instructionSet;
  const sigaction = scenario.constants.get('SYS_rt_sigaction');

  for (const { address, span } of assembly.instructions) {
    const instruction = code.at(address);
    if (!instruction || instruction.flow.kind === 'next') continue;
    const target = directTarget(instruction);
    const isSystemCall = sigaction !== undefined && flow.systemCallOf(instruction) === sigaction;
    if (!isSystemCall && (target === undefined || !INSTALLER.test(nameAt(target, subject) ?? ''))) continue;

    const slots = isSystemCall ? convention.systemCall.arguments : convention.arguments;
    const [number, action] = slots.map((slot) => flow.registersAt(address).get(slot));
    const signal = scenario.signalNames.all.find((each) => each.number === Number(numberIn(number)));
    // A null action only asks for the present one.
    if (!signal || signal.catchable || !action || numberIn(action) === 0n) continue;
    const message = `${signal.name} cannot be caught or ignored, so this call fails and the handler never runs`;
    yield { span: spanOf(address, subject) ?? span, severity: 'warning', message };
  }
}
