import { symbolAddress, symbolAt } from '../image/modules';
import { THREAD_RETURN } from '../kernels/kernel-host';
import type { SignalChoice } from '../machine/choice';
import type { Machine } from '../machine/machine';
import type { Scenario } from '../scenario/scenario';
import { isWindow } from '../scenario/survey';
import type { Address } from '../support/architecture';
import type { Action, Decision, LineName, Place } from './schedule';

/* Between the numbers of one run and the names of a schedule. */

function windowsOf(scenario: Scenario, signal: number | undefined): number[] {
  return scenario.signals.flatMap((line, index) => (isWindow(line) && line.signal === signal ? [index] : []));
}

function signalWord({ signalNames }: Scenario, signal: number): string {
  const name = signalNames.name(signal);
  return /^[\w+-]+$/.test(name) && signalNames.parse(name) === signal ? name : String(signal);
}

export function signalNamed({ signalNames }: Scenario, word: string): number | undefined {
  return signalNames.parse(word) ?? signalNames.all.find(({ number }) => String(number) === word)?.number;
}

export function nameLine(scenario: Scenario, line: number): LineName {
  const { signal } = scenario.signals[line];
  return { signal: signalWord(scenario, signal), ordinal: windowsOf(scenario, signal).indexOf(line) + 1 };
}

export function nameWindows(scenario: Scenario): LineName[] {
  return scenario.signals.flatMap((line, index) => (isWindow(line) ? [nameLine(scenario, index)] : []));
}

export function lineNamed(scenario: Scenario, { signal, ordinal }: LineName): number | undefined {
  return windowsOf(scenario, signalNamed(scenario, signal))[ordinal - 1];
}

/** What an entry means that names a line alone. */
function plainLanding(machine: Machine, line: number): SignalChoice {
  const [thread = machine.current.id] = machine.threadsInWindow(line);
  return { kind: 'signal', line, thread, toProcess: machine.scenario.signals[line].toProcess };
}

export function nameDecision(machine: Machine, decision: Decision): Action {
  const { scenario, threads } = machine;
  switch (decision.kind) {
    case 'signal': {
      const { thread, toProcess } = plainLanding(machine, decision.line);
      const line = nameLine(scenario, decision.line);
      if (thread === decision.thread && toProcess === decision.toProcess) return { kind: 'signal', line };
      return { ...decision, line, thread: threads[decision.thread - 1].name };
    }
    case 'send':
      return { ...decision, signal: signalWord(scenario, decision.signal), thread: threads[decision.thread - 1].name };
    case 'switch':
    case 'route':
    case 'split':
    case 'wake':
      return { ...decision, thread: threads[decision.thread - 1].name };
    default:
      return decision;
  }
}

/** A name that means nothing becomes a number that the machine refuses. */
export function decisionNamed(machine: Machine, action: Action): Decision {
  const { scenario, threads } = machine;
  const threadNamed = (name: string): number => threads.find((thread) => thread.name === name)?.id ?? 0;
  switch (action.kind) {
    case 'signal': {
      const plain = plainLanding(machine, lineNamed(scenario, action.line)!);
      if (action.thread === undefined) return plain;
      return { ...plain, thread: threadNamed(action.thread), toProcess: plain.toProcess || !!action.toProcess };
    }
    case 'send':
      return { ...action, signal: signalNamed(scenario, action.signal) ?? 0, thread: threadNamed(action.thread) };
    case 'switch':
    case 'route':
    case 'split':
    case 'wake':
      return { ...action, thread: threadNamed(action.thread) };
    default:
      return action;
  }
}

export function mnemonicAt({ current, instructionSet }: Machine, address: Address): string {
  return instructionSet.mnemonic(current.process.space.peek(address, instructionSet.maxInstructionLength)) ?? 'none';
}

export function currentPlace(machine: Machine): Place {
  const { name: thread, exited, process } = machine.current;
  if (exited) return { kind: 'end', thread };
  const { pc, blocked } = machine.placeOf(machine.current);
  if (pc === THREAD_RETURN) return { kind: 'return', thread };
  const near = symbolAt(process.modules, pc);
  // Two static functions can share a name, and then it finds only one of them.
  const named = near && symbolAddress(process.modules, near.name) === pc - near.offset ? near : undefined;
  const mnemonic = mnemonicAt(machine, pc);
  return { kind: 'instruction', thread, symbol: named?.name, offset: named?.offset ?? pc, mnemonic, blocked };
}
