import { readCloneName } from '../../image/clone-names';
import { At, Tag } from '../../image/dwarf/constants';
import { entryAddress } from '../../image/dwarf/debug-info';
import type { DebugEntry } from '../../image/dwarf/entry';
import { declaredPlace, enclosingFunctions, hostOf, isSameFunction } from '../../image/dwarf/functions';
import { covers, rangesOf } from '../../image/dwarf/lists';
import type { ElfImage } from '../../image/elf';
import { type CodeNode, runFrom } from '../../static-analysis/flow-graph';
import type { Address } from '../../support/architecture';
import { groupBy } from '../../support/group-by';
import { splitDwarfAt } from './bodies';
import { CompiledCode } from './compiled-code';
import { allOf, type Copies, type Copy, type Doubt } from './copy';
import { startsOf } from './executions';
import { isRejoinedPart } from './inlined';
import { codeOfLine, type LineCode } from './line-code';
import { marksOfLine, startOfMarked } from './marks';
import { copiesOfFunction, functionOfInstance } from './routines';

export interface LineCopies extends Copies {
  /** The line that was asked for, or the next one that has code. */
  readonly line: number;
}

/** Each execution of a source line comes to one of the copies. Undefined if the image has no code at or after it. */
export function copiesOfLine(image: ElfImage, file: string, wanted: number): LineCopies | undefined {
  const code = CompiledCode.of(image);
  const found = codeOfLine(code, file, wanted);
  if (!found) return undefined;
  const { line } = found;
  const owners = ownersOf(image, found);
  if (owners.length > 0 && owners.every((owner) => opensOn(code, owner, found))) {
    return { line, ...allOf(owners.map((owner) => entriesOf(code, owner))) };
  }

  const hosts = new Set([
    ...found.rows.map(({ address }) => image.debug.scopesAt(address).at(0)),
    ...found.calls.map(hostOf),
  ]);
  const firstLine = Math.min(line, ...owners.map((owner) => declaredPlace(image, owner).line));
  const copies = allOf(
    [...hosts].map((host) => {
      if (!host) return undescribedCopies(image, file, line);
      return code.hasMarks(host.unit) ? markedCopies(code, host, found, firstLine) : tracedCopies(code, host, found);
    }),
  );
  const doubts = owners.flatMap((owner) => (opensOn(code, owner, found) ? [] : vanished(code, owner, copies.copies)));
  return { line, ...allOf([copies, { copies: [], doubts }]) };
}

/** The functions whose source holds the line, each as one of its instances. */
function ownersOf(image: ElfImage, { rows, calls, paths, line }: LineCode): DebugEntry[] {
  const startOf = (entry: DebugEntry): number => declaredPlace(image, entry).line;
  const mayHold = (entry: DebugEntry): boolean => paths.has(declaredPlace(image, entry).file) && startOf(entry) <= line;
  const chains = [
    ...rows.map(({ address }) => image.debug.functionsAt(address).toReversed()),
    ...calls.map(enclosingFunctions),
  ];
  const owners: DebugEntry[] = [];
  for (const entry of new Set(chains.flatMap((chain) => chain.find(mayHold) ?? []))) {
    if (!owners.some((owner) => isSameFunction(image, owner, entry))) owners.push(entry);
  }
  // A mark of GCC's often lies in the code of a neighbour. Only a closure can start within another function's lines.
  const latest = Math.max(...owners.filter((owner) => !isClosure(owner) || startOf(owner) < line).map(startOf));
  return owners.filter((owner) => startOf(owner) >= latest);
}

function isClosure({ name = '' }: DebugEntry): boolean {
  return /^(?:operator\(\)|\{(?:closure|async))/.test(name);
}

/** Whether the line is a function's heading, or its opening brace. */
function opensOn({ image }: CompiledCode, owner: DebugEntry, { line }: LineCode): boolean {
  if (declaredPlace(image, owner).line === line) return true;
  const start = owner.tag === Tag.Subprogram ? entryAddress(owner) : undefined;
  const isWhole = start !== undefined && readCloneName(image.symbols.nearest(start)?.name ?? '').role === 'whole';
  return isWhole && image.lines.rowsIn([{ start, end: start + 1 }]).at(0)?.line === line;
}

/** Unoptimised code stores its parameters first, and a line starts after that. */
function entriesOf(code: CompiledCode, owner: DebugEntry): Copies {
  const { copies, doubts } = copiesOfFunction(functionOfInstance(code.image, owner));
  const isPlain = (address: Address): boolean => {
    const unit = code.image.debug.unitAt(address);
    return unit !== undefined && !code.isOptimised(unit);
  };
  const past = (address: Address): Address => (isPlain(address) ? code.image.lines.afterPrologue(address) : address);
  return { copies: copies.map((copy) => ({ ...copy, address: past(copy.address) })), doubts };
}

/** Code that has lines but lies in no function, as an assembler's may. */
function undescribedCopies(image: ElfImage, file: string, line: number): Copies {
  const addresses = image.lines.find(file, line)?.addresses.filter((at) => image.debug.scopesAt(at).length === 0) ?? [];
  return {
    copies: addresses.map((address) => ({ address, kind: 'body' })),
    doubts: addresses.flatMap((address) => splitDwarfAt(image, address)),
  };
}

/** GCC marks each copy of each statement. Where it has lost the marks, the flow of control is all there is. */
function markedCopies(code: CompiledCode, host: DebugEntry, found: LineCode, firstLine: number): Copies {
  const { image } = code;
  const isMember = (node: CodeNode): boolean => found.scopeAt(node.address) !== undefined;
  const marks = marksOfLine(code, host, found, firstLine);
  if (marks.size === 0) return tracedCopies(code, host, found);

  return allOf(
    [...marks].map(([mark, isLastRow]): Copies => {
      const { address } = startOfMarked(code, mark, marks, isMember);
      // A mark with no code of its own, where paths meet, may belong to the end of just one of them.
      const isLoose =
        address === mark.address && mark.previous.length > 1 && !isLastRow && ![...runFrom(mark)].some(isMember);
      const copy: Copy = {
        address,
        kind: kindAt(image, address, found.scopeAt(address)),
        alsoRuns: isLoose ? 'otherwise' : undefined,
      };
      return { copies: [copy], doubts: isLoose ? [{ address, kind: 'loose' }] : [] };
    }),
  );
}

/** The line has a copy in each inlined call of its function, and the flow of control shows where that starts. */
function tracedCopies(code: CompiledCode, host: DebugEntry, found: LineCode): Copies {
  const graph = code.graphOf(host);
  const byScope = groupBy(graph.order, ({ address }) => found.scopeAt(address));
  byScope.delete(undefined);
  return allOf(
    [...byScope].map(([scope, nodes]) => {
      const { starts, doubts } = startsOf(code, host, new Set(nodes));
      return { copies: starts.map(({ address }) => ({ address, kind: kindAt(code.image, address, scope) })), doubts };
    }),
  );
}

function kindAt({ symbols }: ElfImage, address: Address, scope: DebugEntry | undefined): Copy['kind'] {
  if (scope?.tag === Tag.InlinedSubroutine) return 'inlined';
  const { role, isRearranged } = readCloneName(symbols.nearest(address)?.name ?? '');
  return isRearranged || role === 'part' ? 'clone' : 'body';
}

/** The function's copies that lack the line. It may be dead there, or merged into other code: nothing says which. */
function vanished(code: CompiledCode, owner: DebugEntry, copies: readonly Copy[]): Doubt[] {
  const { image } = code;
  const isInPart = (address: Address): boolean =>
    readCloneName(image.symbols.nearest(address)?.name ?? '').role === 'part';
  // The halves of a function that was cut in two have different lines.
  if (copies.some(({ address }) => isInPart(address))) return [];
  const startOf = (entry: DebugEntry): Address => entry.address(At.EntryPc) ?? entryAddress(entry) ?? 0;
  const instances = functionOfInstance(image, owner).instances.filter(
    (each) => code.isOptimised(each.unit) && !isRejoinedPart(code, each) && !isInPart(startOf(hostOf(each))),
  );
  const holds = (instance: DebugEntry, { address }: Copy): boolean =>
    startOf(instance) === address || rangesOf(instance).some(({ start, end }) => start <= address && address <= end);

  return [...groupBy(instances, hostOf)].flatMap(([host, inHost]) => {
    const lacking = inHost.filter((instance) => !copies.some((copy) => holds(instance, copy)));
    // GCC's marks may lie outside the code of their call.
    const spare = copies.filter((copy) => covers(host, copy.address) && !inHost.some((each) => holds(each, copy)));
    return lacking.slice(spare.length).map((instance): Doubt => ({ address: startOf(instance), kind: 'vanished' }));
  });
}
