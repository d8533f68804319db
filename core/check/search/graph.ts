import type { Choice } from '../../machine/choice';
import type { Route } from '../../schedule/transcribe';
import type { Option } from './options';
import type { Landing } from './pass';
import type { Trail } from './trail';
import type { Position } from './walker';

/** A state whose future is still being searched. */
export interface Node {
  readonly digest: readonly number[];
  /** Its place among the unfinished nodes, and the lowest such place that it can reach, as in Tarjan's algorithm. */
  readonly index: number;
  lowLink: number;
  /** The node that the search came from, and whether it has yet to go back there. */
  readonly parent: Node | undefined;
  onPath: boolean;

  readonly step: number;
  readonly trail: Trail;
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
  edges: Edge[] | undefined;
  /** A way on to a failure. */
  witness: Witness | undefined;
}

export interface Edge {
  readonly choice: Choice | undefined;
  readonly steps: number;
  readonly target: Node;
}

/** A failing route that passes a state at `step`. What it does from there on fails from any equal state. */
export interface Witness {
  readonly route: Route;
  readonly step: number;
}
