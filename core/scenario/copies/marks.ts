import type { DebugEntry } from '../../image/dwarf/entry';
import { rangesOf } from '../../image/dwarf/lists';
import { changesMemory } from '../../static-analysis/effects';
import { type CodeNode, runBefore } from '../../static-analysis/flow-graph';
import { groupBy } from '../../support/group-by';
import type { CompiledCode } from './compiled-code';
import type { LineCode } from './line-code';

/**
 * The marks of a line's first statement in one body, each with whether it is the last mark at its instruction. All the
 * statements of a macro are marked alike, so a mark starts a new execution only after one of another line.
 * `firstLine` is where the line's function starts: marks from before that are those of functions that it calls.
 */
export function marksOfLine(
  code: CompiledCode,
  host: DebugEntry,
  found: LineCode,
  firstLine: number,
): Map<CodeNode, boolean> {
  const { lines } = code.image;
  const files = lines.linesOf(host.unit)?.files ?? [];
  // A body's first row is a statement whether or not it is a mark.
  const statements = lines.rowsIn(rangesOf(host)).filter((row, index) => row.isStatement && index > 0);
  const byAddress = groupBy(statements, ({ address }) => address);
  const marks = new Map<CodeNode, boolean>();
  const within = new Set<CodeNode>();

  for (const node of code.graphOf(host).order) {
    const earlier = node.previous.filter(({ rank }) => rank < node.rank);
    let isWithin = earlier.length > 0 && earlier.every((before) => within.has(before));
    const rows = byAddress.get(node.address) ?? [];
    for (const row of rows.filter(({ file, line }) => found.paths.has(files[file]) && line >= firstLine)) {
      if (row.line !== found.line) isWithin = false;
      else if (row.column === found.firstColumn) {
        if (!isWithin) marks.set(node, row === rows.at(-1));
        isWithin = true;
      }
    }
    if (isWithin) within.add(node);
  }
  return marks;
}

/**
 * GCC's mark for a statement or an inlined call does not hold its instructions back, so some may have been scheduled
 * ahead of it. This gives the first of those that touches memory, or else the marked one.
 */
export function startOfMarked(
  code: CompiledCode,
  marked: CodeNode,
  marks: { has(node: CodeNode): boolean },
  isMember: (node: CodeNode) => boolean,
): CodeNode {
  let start = marked;
  for (const before of runBefore(marked)) {
    // What lies between two marks may as well be the end of the earlier copy.
    if (marks.has(before)) return marked;
    const effect = code.effectOf(before);
    if (effect && isMember(before)) start = before;
    else if (changesMemory(effect)) break;
  }
  return start;
}
