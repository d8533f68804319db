import type { Decision, TimedDecision } from '../../schedule/schedule';
import { splice } from './findings';
import type { SearchEdge, SearchNode } from './graph';
import type { Retry } from './path';

/** How next to try to get out of a set of states that can all reach each other, and that no thread leaves by itself. */
export function nextRetry(component: readonly SearchNode[]): Retry | undefined {
  const [{ retried }] = component;
  if (!retried && component.some(({ waiting }) => waiting.length > 0)) return 'switches';
  const awaitsDeadline = component.some(({ hasTimer }) => hasTimer) && !component.some(({ allWait }) => allWait);
  return retried !== 'deadline' && awaitsDeadline ? 'deadline' : undefined;
}

/** No lap through a component that visits each of its edges once is longer. */
export function lengthOf(component: readonly SearchNode[]): number {
  return component.flatMap(({ edges = [] }) => edges).reduce((sum, { steps }) => sum + steps, 16);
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
  for (const edge of edges) {
    for (const made of edge.decisions) decisions.push({ ...made, step: step + made.step });
    step += edge.steps;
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
