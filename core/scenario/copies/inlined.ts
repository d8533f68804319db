import { At } from '../../image/dwarf/constants';
import { entryAddress } from '../../image/dwarf/debug-info';
import type { DebugEntry } from '../../image/dwarf/entry';
import { declaredPlace, enclosingFunctions, hostOf, isSameFunction } from '../../image/dwarf/functions';
import { covers, rangesOf } from '../../image/dwarf/lists';
import { nextAddress } from '../../static-analysis/control-flow';
import { type FlowGraph, type CodeNode, loopAt } from '../../static-analysis/flow-graph';
import { groupBy } from '../../support/group-by';
import type { CompiledCode } from './compiled-code';
import { allOf, type Copies, type Doubt } from './copy';
import { startsOf, steers } from './executions';
import { startOfMarked } from './marks';

/** Where the inlined calls of one function are entered. The optimiser may have copied a call, and given it several entries. */
export function inlinedCopies(code: CompiledCode, calls: readonly DebugEntry[]): Copies {
  return allOf([...groupBy(calls, hostOf)].map(([host, inHost]) => copiesInHost(code, host, inHost)));
}

/** GCC may cut a function in two and then put the second half back, as a call from the function's own heading. */
export function isRejoinedPart({ image }: CompiledCode, call: DebugEntry): boolean {
  const { line, column } = declaredPlace(image, call);
  const caller = enclosingFunctions(call).at(0);
  const isFromHeading = call.number(At.CallLine) === line && call.number(At.CallColumn) === column;
  return caller !== undefined && isFromHeading && isSameFunction(image, call, caller);
}

function copiesInHost(code: CompiledCode, host: DebugEntry, all: readonly DebugEntry[]): Copies {
  const graph = code.graphOf(host);
  const isMarked = code.hasMarks(host.unit) && all.some((call) => call.has(At.EntryPc));
  const marks = isMarked ? marksByCall(code, graph, host, all) : undefined;
  const calls = all.filter((call) => !isRejoinedPart(code, call));

  const found = allOf(
    calls.map((call): Copies => {
      const members = new Set(graph.order.filter(({ address }) => covers(call, address)));
      const marked = new Set(marks?.get(call));
      const fromMarks = [...marked].map((node) => startOfMarked(code, node, marked, (each) => members.has(each)));
      const { starts, doubts } = marked.size > 0 ? { starts: fromMarks, doubts: [] } : startsOf(code, host, members);
      const lost = starts.length === 0 ? entryAddress(call) : undefined;
      if (lost !== undefined) return { copies: [], doubts: [{ address: lost, kind: 'merged' }] };
      return allOf([...starts.map((start) => copyFrom(code, call, start, members)), { copies: [], doubts }]);
    }),
  );
  const coincident = [...groupBy(found.copies, ({ address }) => address)].filter(([, same]) => same.length > 1);
  const doubts = coincident.map(([address]): Doubt => ({ address, kind: 'coincident' }));
  return allOf([found, { copies: [], doubts }]);
}

/** A call's entry names one of its marks. The line table has them all, as statements at the function's heading. */
function marksByCall(
  code: CompiledCode,
  graph: FlowGraph,
  host: DebugEntry,
  calls: readonly DebugEntry[],
): Map<DebugEntry, CodeNode[]> {
  const { image } = code;
  const { file, line, column } = declaredPlace(image, calls[0]);
  const files = image.lines.linesOf(host.unit)?.files ?? [];
  const entryOf = (call: DebugEntry): CodeNode | undefined => graph.at(call.address(At.EntryPc) ?? 0);
  const marks = new Map(calls.map((call) => [call, [entryOf(call) ?? []].flat()]));
  // A clone's own first row is at the heading too.
  const known = new Set([...calls.map(entryOf), graph.at(entryAddress(host) ?? 0)]);

  for (const row of image.lines.rowsIn(rangesOf(host))) {
    const isMark = row.isStatement && row.line === line && row.column === column && files[row.file] === file;
    const node = isMark ? graph.at(row.address) : undefined;
    if (!node || known.has(node)) continue;
    known.add(node);
    marks.get(callAhead(node, calls) ?? calls[0])?.push(node);
  }
  return marks;
}

/** The call whose code comes first from here on. Of nested ones it is the innermost. */
function callAhead(start: CodeNode, calls: readonly DebugEntry[]): DebugEntry | undefined {
  const ahead = new Set([start]);
  for (const node of ahead) {
    const call = calls.findLast((each) => covers(each, node.address));
    if (call) return call;
    for (const next of node.next) ahead.add(next);
  }
  return undefined;
}

/** A function that begins with a loop comes back to its first instruction, so it is entered by those that lead there. */
function copyFrom(code: CompiledCode, call: DebugEntry, start: CodeNode, members: ReadonlySet<CodeNode>): Copies {
  const loop = [...loopAt(start)];
  const steering = loop.filter((node) => steers(code, node));
  const isOwnLoop = steering.length > 0 && steering.every((node) => members.has(node));
  const ways = isOwnLoop ? start.previous.filter((node) => !loop.includes(node)) : [];
  const isLoose = isOwnLoop && (ways.length === 0 || ways.some((node) => steers(code, node)));
  return {
    copies: (isOwnLoop && !isLoose ? ways : [start]).map(({ address, instruction }) => ({
      address,
      kind: 'inlined',
      ranges: [
        ...rangesOf(call),
        ...(covers(call, address) ? [] : [{ start: address, end: nextAddress(instruction) }]),
      ],
      alsoRuns: isLoose ? 'in-laps' : undefined,
    })),
    doubts: isLoose ? [{ address: start.address, kind: 'lapped' }] : [],
  };
}
