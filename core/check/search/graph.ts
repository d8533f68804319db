import type { TimedDecision } from '../../schedule/schedule';
import type { Witness } from '../reductions/reduction';
import type { Position } from './execution';
import type { SearchOption } from './options';
import type { Landing } from './pass';
import type { Retry, SearchPath } from './path';
import type { Visit } from './visits';

/** A state whose future is still being searched. */
export interface SearchNode {
  readonly digest: readonly number[];
  /** Its place among the unfinished nodes, and the lowest such place that it can reach, as in Tarjan's algorithm. */
  readonly index: number;
  lowLink: number;
  /** The node that the search came from, and whether it has yet to go back there. */
  readonly parent: SearchNode | undefined;
  onPath: boolean;

  readonly visit: Visit;
  readonly step: number;
  readonly path: SearchPath;
  readonly options: readonly SearchOption[];
  nextOption: number;
  /** Another searcher tries the options that depart from here. */
  readonly isTaken: boolean;
  /** Kept only while there are options left to try from it. */
  position: Position | undefined;
  /** Where the option being tried lands its signal. */
  landing: Landing | undefined;

  /** The other threads that could run here. */
  readonly waiting: readonly number[];
  readonly allWait: boolean;
  readonly hasTimer: boolean;
  readonly awaitsSignal: boolean;
  /** Some option that is no departure leads out of any cycle through this node. */
  escapes: boolean;
  /** The options that may lie on a cycle. */
  edges: SearchEdge[] | undefined;
  /** Where the run first came back to it, if it has. */
  lapEnd: Position | undefined;
  /** The last way in which its cycle has been gone round again. */
  retried: Retry | undefined;
  /** A way on to a failure. */
  witness: Witness | undefined;
}

export interface SearchEdge {
  /** With their steps counted from the edge's start. */
  readonly decisions: readonly TimedDecision[];
  readonly steps: number;
  readonly target: SearchNode;
}
