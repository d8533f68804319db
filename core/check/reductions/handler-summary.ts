import { PC_SLOT } from '../../cpu/registers';
import type { SignalChoice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import { type AddressSpace, Protection } from '../../memory/address-space';
import { type TracedStep, traceLap } from '../../schedule/livelock/lap-trace';
import { followTaintOnce, type TaintFlow } from '../../schedule/livelock/taint';
import type { Address, AddressRange } from '../../support/architecture';
import { type RangeSet, rangeSetOf, rangesOf, withoutRange, withoutSet } from '../../support/range-set';

/** All that a signal's delivery, its handler and the return do, for a handler that cannot tell where it landed. */
export interface HandlerSummary {
  /** Its code among them, but not its own part of the stack. */
  readonly reads: RangeSet;
  readonly writes: RangeSet;
  /** What those reads found. */
  readonly inputs: readonly Uint8Array[];
  readonly threadPointer: Address;
  /** How far below the stack pointer it reaches. */
  readonly depth: number;
  /** Another thread that runs in the middle of it cannot change its path. */
  readonly mayBeInterleaved: boolean;
}

const LONGEST_HANDLER = 256;
/** A frame is aligned, so it can start a little further down. */
const ALIGNMENT_SLACK = 64;
const RETURN_ADDRESS_SIZE = 8;

export function stillReads({ reads, inputs }: HandlerSummary, space: AddressSpace): boolean {
  return inputs.every((input, index) => {
    const now = space.peek(reads[2 * index], input.length);
    return input.every((byte, at) => byte === now[at]);
  });
}

/** Sends the signal aside, and follows it until the current thread is back. Nothing if that depends on where it stood. */
export function summarizeHandler(machine: Machine, landing: SignalChoice): HandlerSummary | undefined {
  const thread = machine.current;
  const { space } = thread.process;
  const { convention } = machine.instructionSet;
  const threadPointer = thread.registers.address(convention.threadPointer);
  const sp = thread.registers.address(convention.stackPointer);
  const run = machine.kernel.alternateStackOf?.(thread) ? undefined : machine.aside(() => runHandler(machine, landing));
  if (!run) return undefined;
  if (run === 'pending') return { reads: [], writes: [], inputs: [], threadPointer, depth: 0, mayBeInterleaved: true };

  const { steps, entrySp } = run;
  const stack = space.mappingAt(entrySp)!;
  const top = sp - convention.redZone;
  const accesses = steps.flatMap((step) => step.accesses);
  const isOwn = ({ start, end }: AddressRange): boolean => start >= stack.start && end <= top;
  const outside = accesses.filter((access) => !isOwn(access));
  const protectionAt = (address: Address): number => space.mappingAt(address)?.protection ?? 0;
  const editsFrame = accesses.some((access) => access.write && isOwn(access) && access.end > entrySp);
  const reachesCallers = outside.some(({ start, end }) => end > top && start <= (thread.stackAnchor ?? 0));
  const writesCode = outside.some(({ start, write }) => write && protectionAt(start) & Protection.Execute);
  if (editsFrame || reachesCallers || writesCode || seesContext(machine, steps, entrySp, [stack.start, top]))
    return undefined;

  const code = steps.flatMap(({ instruction: each }) =>
    each ? { start: each.address, end: each.address + each.length } : [],
  );
  const reads = rangeSetOf([...code, ...outside.filter(({ write }) => !write)]);
  const changeable = outside.filter(({ start }) => protectionAt(start) & Protection.Write);
  const lowest = Math.min(entrySp, ...accesses.filter(isOwn).map(({ start }) => start));
  return {
    reads,
    writes: rangeSetOf(outside.filter(({ write }) => write)),
    inputs: rangesOf(reads).map(({ start, end }) => space.peek(start, end - start)),
    threadPointer,
    depth: sp - lowest + ALIGNMENT_SLACK,
    mayBeInterleaved: changeable.slice(1).every(({ write }) => write),
  };
}

/** The steps from the handler's entry up to its return to the kernel. */
function runHandler(
  machine: Machine,
  landing: SignalChoice,
): { steps: TracedStep[]; entrySp: Address } | 'pending' | undefined {
  const thread = machine.current;
  const { registers } = thread;
  const { stackPointer } = machine.instructionSet.convention;
  const words = registers.words.slice();
  const { length: threadCount } = machine.threads;
  const isAlone = machine.liveThreads.length === 1;
  const [deliveries, returns] = [machine.count('delivered'), machine.count('returned')];
  machine.choose(landing);
  if (machine.outcome || machine.recipients) return undefined;
  if (machine.activity(thread) === 'user') return 'pending';
  machine.step(1);
  if (machine.outcome || machine.count('delivered') !== deliveries + 1 || machine.activity(thread) !== 'user')
    return undefined;

  const entrySp = registers.address(stackPointer);
  const trace = traceLap(machine, LONGEST_HANDLER, () => machine.count('returned') > returns);
  if (!trace || trace.readsClock || trace.remaps || (trace.actsInKernel && !isAlone)) return undefined;
  const isBack = machine.activity(thread) === 'user' && words.every((word, index) => word === registers.words[index]);
  const isSimple = machine.threads.length === threadCount && machine.count('delivered') === deliveries + 1;
  const meetsRule = trace.steps.some(({ pc }) => machine.hasRuleAt(pc));
  return isBack && isSimple && !meetsRule ? { steps: trace.steps.slice(0, -1), entrySp } : undefined;
}

/** Whether the interrupted registers, the saved context or the frame's address decide anything, or outlive the handler. */
function seesContext(machine: Machine, steps: readonly TracedStep[], entrySp: Address, ownStack: RangeSet): boolean {
  const { convention, slotCount } = machine.instructionSet;
  const { stackPointer, threadPointer, linkRegister, systemCall } = convention;
  const [signal, ...pointers] = convention.arguments.slice(0, 3);
  const given = [PC_SLOT, stackPointer, threadPointer, linkRegister, signal];
  const inherited = {
    slots: Array.from({ length: slotCount }, (_, slot) => slot).filter((slot) => !given.includes(slot)),
    bytes: linkRegister === undefined ? withoutRange(ownStack, entrySp, entrySp + RETURN_ADDRESS_SIZE) : ownStack,
  };
  const values = followTaintOnce(steps, inherited, systemCall.result);
  const addresses = followTaintOnce(steps, { slots: [stackPointer, ...pointers], bytes: [] }, systemCall.result);
  const leaks = ({ taints }: TaintFlow): boolean => taints.some(({ bytes }) => withoutSet(bytes, ownStack).length > 0);
  return values.steers || values.escapes || leaks(values) || addresses.steers || leaks(addresses);
}
