import type { LiftedInstruction } from '../cpu/micro-ops';
import type { Address, AddressRange } from '../support/architecture';
import { directTarget, nextAddress, successors } from './control-flow';
import type { LiftedCode } from './lifted-code';

export interface CodeNode {
  readonly address: Address;
  readonly instruction: LiftedInstruction;
  readonly next: CodeNode[];
  readonly previous: CodeNode[];
  /** Its index in the graph's `order`. An edge to a node that is not later closes a loop. */
  rank: number;
}

/** The instructions of one compiled function, and how control passes among them. */
export class FlowGraph {
  /** Each node after all that lead to it, but for the edges that close loops. */
  readonly order: readonly CodeNode[];
  private readonly nodes = new Map<Address, CodeNode>();

  /** The first range starts at the function's entry. */
  constructor(code: LiftedCode, ranges: readonly AddressRange[], neverReturns: (call: LiftedInstruction) => boolean) {
    for (const instruction of instructionsIn(code, ranges)) {
      const { address } = instruction;
      this.nodes.set(address, { address, instruction, next: [], previous: [], rank: -1 });
    }
    for (const node of this.nodes.values()) {
      const targets = neverReturns(node.instruction) ? [] : successors(node.instruction);
      for (const target of new Set(targets)) link(node, this.nodes.get(target));
    }
    const entry = this.nodes.get(ranges[0]?.start);
    const orphans = this.dropPadding(entry);
    // What nothing is seen to reach is a case of a switch, or else the landing pad of an exception.
    const switches = [...this.nodes.values()].filter(
      ({ instruction }) => instruction.flow.kind === 'jump' && directTarget(instruction) === undefined,
    );
    for (const orphan of orphans)
      link(switches.findLast(({ address }) => address < orphan.address) ?? switches[0], orphan);
    this.order = reversePostorder([...(entry ? [entry] : []), ...orphans, ...this.nodes.values()]);
  }

  at(address: Address): CodeNode | undefined {
    return this.nodes.get(address);
  }

  /** Gives the nodes that are then left with nothing before them. */
  private dropPadding(entry: CodeNode | undefined): CodeNode[] {
    const orphans: CodeNode[] = [];
    for (const node of this.nodes.values()) {
      if (node === entry || node.previous.length > 0) continue;
      if (isPadding(node.instruction)) {
        this.nodes.delete(node.address);
        for (const { previous } of node.next) previous.splice(previous.indexOf(node), 1);
      } else orphans.push(node);
    }
    return orphans;
  }
}

export function* instructionsIn(code: LiftedCode, ranges: readonly AddressRange[]): Generator<LiftedInstruction> {
  for (const { start, end } of ranges) {
    for (let each = code.at(start); each?.length && each.address < end; each = code.at(nextAddress(each))) yield each;
  }
}

/** The nodes of the loops that come back to this one. None if no loop does. */
export function loopAt(head: CodeNode): Set<CodeNode> {
  const body = new Set(head.previous.filter(({ rank }) => rank >= head.rank));
  for (const node of body) {
    if (node !== head) for (const before of node.previous) if (before.rank >= head.rank) body.add(before);
  }
  return body;
}

/** The nodes that always run straight before this one, nearest first. */
export function* runBefore(node: CodeNode): Generator<CodeNode> {
  for (let each = node; each.previous.length === 1; each = each.previous[0]) {
    const [before] = each.previous;
    if (before.next.length > 1 || before.rank >= each.rank) return;
    yield before;
  }
}

/** This node, and those that always run straight after it. */
export function* runFrom(node: CodeNode): Generator<CodeNode> {
  for (let each = node; ; each = each.next[0]) {
    yield each;
    if (each.next.length !== 1 || each.next[0].rank <= each.rank) return;
  }
}

function link(from: CodeNode | undefined, to: CodeNode | undefined): void {
  if (!from || !to) return;
  from.next.push(to);
  to.previous.push(from);
}

function isPadding({ flow, writes, stores }: LiftedInstruction): boolean {
  return flow.kind === 'next' && writes.length === 0 && stores.length === 0;
}

function reversePostorder(roots: readonly CodeNode[]): CodeNode[] {
  const seen = new Set<CodeNode>();
  const finished: CodeNode[] = [];
  for (const root of roots) {
    const path = seen.has(root) ? [] : [root];
    seen.add(root);
    while (path.length > 0) {
      const unseen = path[path.length - 1].next.find((node) => !seen.has(node));
      if (unseen) {
        seen.add(unseen);
        path.push(unseen);
      } else finished.push(path.pop() as CodeNode);
    }
  }
  finished.reverse().forEach((node, rank) => (node.rank = rank));
  return finished;
}
