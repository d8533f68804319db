import type { Decision, TimedDecision } from '../../schedule/schedule';
import { splice } from './findings';
import type { SearchEdge, SearchNode } from './graph';

/**
 * Whether a set of states that can all reach each other is a livelock. One with no way out is. One with a way out is too,
 * if it starves no thread and waits for nothing, and if all its switches are ones that the threads ask for: a cycle that
 * needs the scheduler to strike at the same instruction every time round lies beyond any bound on preemptions.
 */
export function isLivelock(component: readonly SearchNode[]): boolean {
  if (!component[0].edges) return false;
  if (!component.some(({ escapes }) => escapes)) return true;
  if (component.some(({ expectant, path }) => expectant || path.spinning)) return false;
  return !component[0].waiting.some((thread) => component.every(({ waiting }) => waiting.includes(thread)));
}

/** The decisions that show it, from its first node on. An extra lap comes first, so that dead bytes settle too. */
export function showLivelock([root]: readonly SearchNode[]): TimedDecision[] {
  const lap: SearchEdge[] = [];
  let at = root;
  const goTo = (isGoal: (node: SearchNode) => boolean): void => {
    for (const edge of pathFrom(at, isGoal)) lap.push(edge);
    at = lap.at(-1)?.target ?? root;
  };
  for (const thread of root.waiting) goTo(({ waiting }) => !waiting.includes(thread));
  goTo((node) => node === root);

  const decisions: TimedDecision[] = [];
  let step = root.step;
  for (const marker of [{ kind: 'cycle' }, { kind: 'livelock' }] satisfies Decision[]) {
    step = follow(lap, step, decisions);
    decisions.push({ step: step++, decision: marker });
  }
  return decisions;
}

/** All can reach each other, so if one can fail then all can: by going to the nearest that does. */
export function shareWitnesses(component: readonly SearchNode[]): void {
  const sources = new Map<SearchNode, { node: SearchNode; edge: SearchEdge }[]>(component.map((node) => [node, []]));
  for (const node of component) for (const edge of node.edges ?? []) sources.get(edge.target)?.push({ node, edge });
  const failing = component.filter(({ witness }) => witness);
  for (const target of failing) {
    for (const { node, edge } of sources.get(target) ?? []) {
      if (node.witness || !target.witness) continue;
      const between: TimedDecision[] = [];
      const step = follow([edge], node.step, between);
      node.witness = { route: splice(node.path, step, target.witness, between), step: node.step };
      failing.push(node);
    }
  }
}

/** Adds the choices along `edges` to `decisions`, and gives the step at their end. */
function follow(edges: readonly SearchEdge[], from: number, decisions: TimedDecision[]): number {
  let step = from;
  for (const { choice, steps } of edges) {
    if (choice) decisions.push({ step, decision: choice });
    step += steps;
  }
  return step;
}

/** A shortest path of at least one edge. */
function pathFrom(start: SearchNode, isGoal: (node: SearchNode) => boolean): SearchEdge[] {
  const cameBy = new Map<SearchNode, { from: SearchNode; edge: SearchEdge }>();
  const queue = [start];
  for (const from of queue) {
    for (const edge of from.edges ?? []) {
      if (isGoal(edge.target)) {
        const path = [edge];
        for (let link = cameBy.get(from); link; link = cameBy.get(link.from)) path.push(link.edge);
        return path.reverse();
      }
      if (edge.target === start || cameBy.has(edge.target)) continue;
      cameBy.set(edge.target, { from, edge });
      queue.push(edge.target);
    }
  }
  return [];
}
