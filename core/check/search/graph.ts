import type { Choice } from '../../machine/choice';
import type { Witness } from '../reductions/reduction';
import type { Position } from './execution';
import type { Option } from './options';
import type { Landing } from './pass';
import type { SearchPath } from './path';

/** A state whose future is still being searched. */
export interface SearchNode {
  readonly digest: readonly number[];
  /** Its place among the unfinished nodes, and the lowest such place that it can reach, as in Tarjan's algorithm. */
  readonly index: number;
  lowLink: number;
  /** The node that the search came from, and whether it has yet to go back there. */
  readonly parent: SearchNode | undefined;
  onPath: boolean;

  readonly step: number;
  readonly path: SearchPath;
  readonly options: readonly Option[];
  nextOption: number;
  /** Another searcher tries the options that depart from here. */
  readonly isTaken: boolean;
  /** Kept only while there are options left to try from it. */
  position: Position | undefined;
  /** Where the option being tried lands its signal. */
  landing: Landing | undefined;

  /** The other threads that could run here. */
  readonly waiting: readonly number[];
  /** A signal or a timer can still come. */
  readonly expectant: boolean;
  /** Some option that costs nothing leads out of any cycle through this node. */
  escapes: boolean;
  /** The options that may lie on a cycle. */
  edges: SearchEdge[] | undefined;
  /** A way on to a failure. */
  witness: Witness | undefined;
}

export interface SearchEdge {
  readonly choice: Choice | undefined;
  readonly steps: number;
  readonly target: SearchNode;
}
