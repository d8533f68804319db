import type { Edge, Step } from './region';

/** What WebAssembly's structured control flow needs to know about a step. */
export interface FlowNode {
  readonly step: Step;
  /** In reverse postorder, so only a loop's closing edge goes to a lower number. */
  order: number;
  readonly predecessors: FlowNode[];
  dominator?: FlowNode;
  /** Whether several edges come forward to it. */
  isJoin: boolean;
  isLoopHeader: boolean;
  /** The header of the innermost loop that it is in. */
  loop?: FlowNode;
  /** The joins that it immediately dominates, in order. */
  readonly joins: FlowNode[];
  /** The most instructions that can run from here before a loop header or the end of the region. */
  reach: number;
}

/** One for each time that the step's code takes an edge. */
function edgesOf({ instruction, next, taken }: Step): Edge[] {
  const edges = instruction.ops.filter(({ op }) => op === 'finishIf').map(() => next!);
  if (instruction.flow.kind === 'next' || instruction.flow.kind === 'branch') edges.push(next!);
  return taken ? [...edges, taken] : edges;
}

/** Edges into the middle of a loop cannot be structured, so this cuts them: they leave the region. */
export function analyseControlFlow(entry: Step): Map<Step, FlowNode> {
  const places = new Map<Step, FlowNode>();
  const ordered: FlowNode[] = [];
  const visit = (step: Step): FlowNode => {
    let place = places.get(step);
    if (place) return place;
    place = { step, order: 0, predecessors: [], isJoin: false, isLoopHeader: false, joins: [], reach: 1 };
    places.set(step, place);
    for (const edge of edgesOf(step)) if (edge.step) visit(edge.step).predecessors.push(place);
    ordered.push(place);
    return place;
  };
  visit(entry);
  ordered.reverse().forEach((place, order) => (place.order = order));

  for (const place of ordered.slice(1)) {
    const forward = place.predecessors.filter(({ order }) => order < place.order);
    place.dominator = forward.reduce(commonDominator);
    place.isJoin = forward.length > 1;
    if (place.isJoin) place.dominator.joins.push(place);
  }
  for (const place of ordered) findLoop(place);
  for (const place of ordered.reverse()) {
    for (const { step } of edgesOf(place.step)) {
      const target = step && places.get(step);
      if (target && !target.isLoopHeader) place.reach = Math.max(place.reach, target.reach + 1);
    }
  }
  return places;
}

function commonDominator(first: FlowNode, second: FlowNode): FlowNode {
  let [a, b] = [first, second];
  while (a !== b) {
    if (a.order > b.order) a = a.dominator!;
    else b = b.dominator!;
  }
  return a;
}

/** Outer headers come first, so an inner loop's claim on a step replaces theirs. */
function findLoop(header: FlowNode): void {
  const members = new Set<FlowNode>();
  for (const source of header.predecessors) {
    if (source.order < header.order) continue;
    if (commonDominator(source, header) === header) members.add(source);
    else for (const edge of edgesOf(source.step)) if (edge.step === header.step) edge.step = undefined;
  }
  if (members.size === 0) return;
  header.isLoopHeader = true;
  header.loop = header;
  for (const member of members) {
    member.loop = header;
    if (member === header) continue;
    for (const source of member.predecessors) if (commonDominator(source, header) === header) members.add(source);
  }
}
