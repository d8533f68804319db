import { entryAddress } from '../../image/dwarf/debug-info';
import type { DebugEntry } from '../../image/dwarf/entry';
import { contains } from '../../image/range-index';
import { changesMemory, type Effect } from '../../static-analysis/effects';
import { type FlowGraph, type CodeNode, loopAt, runBefore } from '../../static-analysis/flow-graph';
import type { CompiledCode } from './compiled-code';
import type { Doubt } from './copy';

/*
 * Most compilers say only which instructions belong to a line or an inlined call. The optimiser scatters those, and
 * copies them. This tells from the flow of control where each execution starts.
 */

export interface Starts {
  readonly starts: readonly CodeNode[];
  readonly doubts: readonly Doubt[];
}

/** How far the current execution has got, over all the paths to an instruction. */
interface Progress {
  readonly begun: 'no' | 'maybe' | 'yes';
  /** The signatures of the effects so far, and of those that came first. */
  readonly seen: ReadonlySet<string>;
  readonly first: ReadonlySet<string>;
  /** Other code has had an effect since this code's last. */
  readonly isInterrupted: boolean;
}

const NOT_BEGUN: Progress = { begun: 'no', seen: new Set(), first: new Set(), isInterrupted: false };

/** Where each execution of these instructions of a body starts. */
export function startsOf(code: CompiledCode, body: DebugEntry, members: ReadonlySet<CodeNode>): Starts {
  const graph = code.graphOf(body);
  if (code.isOptimised(body.unit)) return executionStarts(code, graph, members);
  // Even so, LLVM works out addresses in the prologue, and may put that down to an inlined call.
  const entry = entryAddress(body) ?? 0;
  const prologue = { start: entry, end: code.image.lines.afterPrologue(entry) };
  const proper = [...members].filter(({ address }) => !contains(prologue, address));
  return { starts: firstArrivals(graph, proper.length > 0 ? new Set(proper) : members), doubts: [] };
}

/** Unoptimised code has one copy of each line, which starts where control first comes to it. */
function firstArrivals(graph: FlowGraph, members: ReadonlySet<CodeNode>): CodeNode[] {
  const after = new Set<CodeNode>();
  return graph.order.filter((node) => {
    const hasBegun = node.previous.some((before) => after.has(before));
    if (hasBegun || members.has(node)) after.add(node);
    return !hasBegun && members.has(node);
  });
}

/**
 * An execution starts at the first of its effects on each path, and again in each lap of a loop around it. One of an
 * unrolled loop starts where that first effect comes again, with an effect of other code in between.
 */
function executionStarts(code: CompiledCode, graph: FlowGraph, members: ReadonlySet<CodeNode>): Starts {
  const anchors = anchorsAmong(code, members);
  const starts: CodeNode[] = [];
  const doubts: Doubt[] = [];
  const after = new Map<CodeNode, Progress>();

  for (const node of graph.order) {
    const arriving = join(node.previous.flatMap((before) => after.get(before) ?? []));
    const progress = isOuterLoop(code, node, members, anchors) ? NOT_BEGUN : arriving;
    const effect = progress.begun === 'no' && !anchors.has(node) ? undefined : code.effectOf(node);
    if (!anchors.has(node)) {
      const interrupts = effect && effect.kind !== 'load' && !members.has(node) && hasLine(code, node);
      after.set(node, interrupts ? { ...progress, isInterrupted: true } : progress);
      continue;
    }
    const { begun, seen, first, isInterrupted } = progress;
    const signature = effect && signatureOf(code, node, effect);
    const repeats = signature !== undefined && !followsPointer(node, effect, members);
    if (begun === 'no' || (repeats && isInterrupted && first.has(signature))) {
      starts.push(earliestFor(code, node, members, anchors));
      const only = new Set(signature === undefined ? [] : [signature]);
      after.set(node, { begun: 'yes', seen: only, first: only, isInterrupted: false });
    } else if (signature === undefined) {
      after.set(node, progress);
    } else {
      const isSuspect = repeats && effect?.kind !== 'branch' && (isInterrupted ? seen : first).has(signature);
      if (isSuspect || begun === 'maybe')
        doubts.push({ address: node.address, kind: isSuspect ? 'unrolled' : 'merged' });
      const opening = first.size > 0 ? first : new Set([signature]);
      after.set(node, { begun: 'yes', seen: new Set(seen).add(signature), first: opening, isInterrupted: false });
    }
  }
  return { starts, doubts };
}

/** Loads and work on registers are moved about freely, so they count only where no other effect of the same code follows. */
function anchorsAmong(code: CompiledCode, members: ReadonlySet<CodeNode>): Set<CodeNode> {
  const effectful = new Set([...members].filter((node) => (code.effectOf(node)?.kind ?? 'load') !== 'load'));
  const leading = new Set(effectful);
  for (const node of leading) for (const before of node.previous) leading.add(before);
  return new Set([...members].filter((node) => effectful.has(node) || !leading.has(node)));
}

/** What decides whether a loop goes on, or shows that it has. */
export function steers(code: CompiledCode, node: CodeNode): boolean {
  return node.next.length > 1 || changesMemory(code.effectOf(node));
}

/** Whether a loop comes back to this node that holds the code, and that other code steers. */
function isOuterLoop(
  code: CompiledCode,
  head: CodeNode,
  members: ReadonlySet<CodeNode>,
  anchors: ReadonlySet<CodeNode>,
): boolean {
  const body = [...loopAt(head)];
  return (
    body.some((node) => anchors.has(node)) &&
    body.some((node) => !members.has(node) && steers(code, node) && hasLine(code, node))
  );
}

function hasLine({ image }: CompiledCode, { address }: CodeNode): boolean {
  return (image.lines.rowAt(address)?.line ?? 0) > 0;
}

/** The same for the copies of one operation in the source. */
function signatureOf({ image }: CompiledCode, { address }: CodeNode, { kind, detail }: Effect): string {
  const row = image.lines.rowAt(address);
  return [image.debug.functionsAt(address).at(-1)?.offset, row?.line, row?.column, kind, detail].join();
}

/** One access in the source can be a load of an address and then a load from it. */
function followsPointer(node: CodeNode, effect: Effect | undefined, members: ReadonlySet<CodeNode>): boolean {
  for (const before of effect?.kind === 'load' ? runBefore(node) : []) {
    const { writes, ops } = before.instruction;
    const write = writes.find(({ slot }) => effect?.addressSlots?.includes(slot));
    if (write) return members.has(before) && ops[write.value].op === 'load';
  }
  return false;
}

/** The first instruction that prepares for an effect, short of anything that an assertion could see. */
function earliestFor(
  code: CompiledCode,
  anchor: CodeNode,
  members: ReadonlySet<CodeNode>,
  anchors: ReadonlySet<CodeNode>,
): CodeNode {
  let earliest = anchor;
  for (const before of runBefore(anchor)) {
    if (anchors.has(before) || changesMemory(code.effectOf(before))) break;
    if (members.has(before)) earliest = before;
  }
  return earliest;
}

function join(paths: readonly Progress[]): Progress {
  if (paths.every((path) => path === paths[0])) return paths[0] ?? NOT_BEGUN;
  return {
    begun: paths.every(({ begun }) => begun === paths[0].begun) ? paths[0].begun : 'maybe',
    seen: new Set(paths.flatMap(({ seen }) => [...seen])),
    first: new Set(paths.flatMap(({ first }) => [...first])),
    isInterrupted: paths.some(({ isInterrupted }) => isInterrupted),
  };
}
