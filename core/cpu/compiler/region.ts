import { PAGE_SIZE } from '../../memory/address-space';
import { type Address, toAddress } from '../../support/architecture';
import type { CodePage } from '../code/code-page';
import { alwaysRaises } from '../code/operands';
import type { LiftedInstruction, MicroOp, Value } from '../micro-ops';

const MAX_INLINED_CALLS = 3;
/** A region this long goes no further into code that has a function of its own. */
const MAX_STEPS_TO_DUPLICATE = 40;

/** A way on from an instruction. Without a `step`, it leaves the region. */
export interface Edge {
  readonly address: Address;
  step?: Step;
}

/** An instruction in a region. One in an inlined function has a step for each chain of calls to it. */
export interface Step {
  readonly instruction: LiftedInstruction;
  readonly page: CodePage;
  readonly record: number;
  /** Where the inlined calls that lead here return to, the innermost last. */
  readonly returns: readonly Address[];
  /** For running on: by its flow, or by a `finishIf`. */
  next?: Edge;
  /** For a jump, call or branch to a known address, or a return to the expected one. */
  taken?: Edge;
}

export interface RegionSource {
  /** The code page that an address in another page most likely has. */
  likelyPage(address: Address): CodePage | undefined;
  isWarm(record: number): boolean;
  hasFunction(record: number): boolean;
  lift(page: CodePage, within: number): LiftedInstruction;
}

/**
 * Gathers the warm code that direct jumps and calls lead to from an entry, which comes first. It is empty if the entry
 * is one of the instructions that only the interpreter runs.
 */
export function discoverRegion(source: RegionSource, page: CodePage, entry: Address, maxSteps: number): Step[] {
  const steps = new Map<string, Step>();
  const waiting: { edge: Edge; from: CodePage; returns: readonly Address[]; jumps: boolean }[] = [];
  waiting.push({ edge: { address: entry }, from: page, returns: [], jumps: false });

  for (let item = waiting.shift(); item; item = waiting.shift()) {
    const { edge, from, returns, jumps } = item;
    const key = `${edge.address},${returns.join()}`;
    const isNear = edge.address >= from.address && edge.address < from.address + PAGE_SIZE;
    const home = isNear ? from : source.likelyPage(edge.address);
    const known = steps.get(key);
    if (known?.page === home) edge.step = known;
    if (known || !home || steps.size >= maxSteps) continue;

    const within = edge.address - home.address;
    const record = home.recordAt(within);
    if (record === 0 || home.continuations.has(within) || (jumps && !source.isWarm(record))) continue;
    if (jumps && steps.size >= MAX_STEPS_TO_DUPLICATE && source.hasFunction(record)) continue;
    const instruction = commonCaseOf(source.lift(home, within));
    if (instruction.flow.kind === 'trap' || alwaysRaises(instruction)) continue;
    const step: Step = (edge.step = { instruction, page: home, record, returns });
    steps.set(key, step);

    const { flow, ops } = instruction;
    const after = instruction.address + instruction.length;
    const follow = (address: Address, chain: readonly Address[] | undefined): Edge => {
      const onward = { edge: { address }, from: home, returns: chain ?? [], jumps: flow.kind !== 'next' };
      // Straight-line code comes first, so that a full region ends at jumps.
      if (chain) waiting[onward.jumps ? 'push' : 'unshift'](onward);
      return onward.edge;
    };
    if (flow.kind === 'next' || flow.kind === 'branch' || ops.some(({ op }) => op === 'finishIf')) {
      step.next = follow(after, returns);
    }
    if (flow.kind === 'branch') step.taken = follow(flow.target, returns);
    else if (flow.kind !== 'next') {
      const target = ops[flow.target];
      if (target.op === 'constant' && Number.isSafeInteger(toAddress(target.value))) {
        const inlines = returns.length < MAX_INLINED_CALLS && !returns.includes(after);
        const chain = flow.kind !== 'call' ? returns : inlines ? [...returns, after] : undefined;
        step.taken = follow(toAddress(target.value), chain);
      } else if (flow.kind === 'return' && returns.length > 0) {
        step.taken = follow(returns.at(-1)!, returns.slice(0, -1));
      }
    }
  }
  return [...steps.values()];
}

/**
 * An instruction that can finish before it calls a helper nearly always does, and a call makes the code around it keep
 * its values in memory. So the rest becomes an exception, which compiled code leaves to the interpreter.
 */
function commonCaseOf(instruction: LiftedInstruction): LiftedInstruction {
  const { address, length, ops } = instruction;
  const index = ops.findIndex(({ op }) => op === 'finishIf');
  const finish = ops[index] as MicroOp | undefined;
  if (finish?.op !== 'finishIf' || !ops.slice(index).some(({ op }) => op === 'call')) return instruction;
  const unlessFinished: MicroOp[] = [
    { op: 'constant', value: 0n },
    { op: 'binary', kind: 'equal', a: finish.condition, b: index as Value },
    { op: 'raiseIf', condition: (index + 1) as Value, exception: 'unimplemented' },
  ];
  const common = [...ops.slice(0, index), ...unlessFinished];
  return { address, length, ops: common, stores: [], writes: finish.writes, flow: { kind: 'next' } };
}
