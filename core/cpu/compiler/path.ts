import { call, type Code, drop, i32, type Local, Type, when } from '../../wasm/code';
import type { Locals } from '../../wasm/module';
import { Context, fixed } from '../code/context';
import type { FlowNode } from './control-flow';
import type { LazyFlags } from './lazy-flags';
import { type LocalPool, LocalsScope } from './scope';
import { ALL_BITS, type Node, type Values } from './values';

/** The functions that a compiled module imports, by number. */
export const Import = { helper: 0, interpret: 1 } as const;

/** What all the paths of one region share. */
export class RegionState {
  /** Holds the bits of the flags that the current tree has asked for. */
  readonly flags: Local;
  /** Whether a tree has asked for more since the edges into it were last completed. */
  demandsGrew = false;
  private readonly carriers = new Map<number, Local>();

  constructor(
    private readonly locals: Locals,
    readonly values: Values,
    readonly pool: LocalPool,
    readonly lazyFlags: LazyFlags,
  ) {
    this.flags = locals.add(Type.i64);
  }

  /** The local that takes a slot round a loop. */
  carrier(slot: number): Local {
    let local = this.carriers.get(slot);
    if (!local) this.carriers.set(slot, (local = this.locals.add(Type.i64)));
    return local;
  }

  /** Brings the flags from memory into their local. */
  fetchFlags(): Code {
    const recipe = fixed.load32(Context.lazyRecipe);
    return [
      when(recipe, drop(call(Import.interpret, i32.constant(0), recipe))),
      this.flags.set(fixed.load64(this.lazyFlags.slot * 8)),
    ];
  }
}

/** The code that starts at a join, a loop header or the entry, and forks up to the next ones. */
export class Tree {
  /** What it wants edges into it to leave in locals. */
  readonly carriedSlots = new Set<number>();
  carriedFlags = 0n;

  constructor(readonly loop: FlowNode | undefined) {}
}

/**
 * What is known about the guest's registers along one path through a tree. Locals are a write-through cache of them:
 * a write reaches memory before anything that can leave the path, so that leaving costs little code.
 */
export class Path {
  /** Instructions that have run and are not yet taken from the budget. */
  executed = 0;
  private slots = new Map<number, Node>();
  private unsaved = new Set<number>();
  private flags: Node;
  private flagsArePublished = true;
  /** Whether memory still has the flags that the tree began with. */
  private memoryHasIncomingFlags = true;

  private constructor(
    private readonly state: RegionState,
    readonly tree: Tree,
    readonly scope: LocalsScope,
  ) {
    this.flags = state.values.incomingFlags(ALL_BITS);
  }

  static start(state: RegionState, tree: Tree): Path {
    const demandFlags = (mask: bigint): Code => {
      if (mask & ~tree.carriedFlags) state.demandsGrew = true;
      tree.carriedFlags |= mask;
      return state.flags.get;
    };
    return new Path(state, tree, new LocalsScope(state.values, state.pool, demandFlags));
  }

  fork(scope = this.scope.branch()): Path {
    const copy = new Path(this.state, this.tree, scope);
    copy.executed = this.executed;
    copy.slots = new Map(this.slots);
    copy.unsaved = new Set(this.unsaved);
    copy.flags = this.flags;
    copy.flagsArePublished = this.flagsArePublished;
    copy.memoryHasIncomingFlags = this.memoryHasIncomingFlags;
    return copy;
  }

  get(slot: number, loop: FlowNode | undefined): Node {
    if (slot === this.state.lazyFlags.slot) return this.flags;
    let node = this.slots.get(slot);
    if (!node) {
      this.slots.set(slot, (node = this.state.values.opaque()));
      this.scope.define(node, this.incoming(slot, loop));
    }
    return node;
  }

  set(slot: number, node: Node): void {
    if (slot === this.state.lazyFlags.slot) {
      if (node !== this.flags) this.flagsArePublished = false;
      this.flags = node;
    } else if (node !== this.slots.get(slot)) {
      this.scope.value(node);
      this.slots.set(slot, node);
      this.unsaved.add(slot);
    }
  }

  saveRegisters(): void {
    for (const slot of this.unsaved) this.scope.emit(fixed.store64(slot * 8, this.scope.value(this.slots.get(slot)!)));
    this.unsaved.clear();
  }

  publishFlags(): void {
    if (this.flagsArePublished) return;
    this.state.lazyFlags.publish(this.scope, this.flags);
    this.flagsArePublished = true;
    this.memoryHasIncomingFlags = false;
  }

  /** Publishes the flags on a way out that is seldom taken, asking nothing of the edges into the tree. */
  publishFlagsAside(): Code {
    if (this.flagsArePublished) return [];
    const { state } = this;
    const fetch: Code[] = [];
    const fetchOnce = (): Code => {
      if (fetch.length === 0) fetch.push(state.fetchFlags());
      return state.flags.get;
    };
    const scope = this.scope.branch(this.memoryHasIncomingFlags ? fetchOnce : undefined);
    state.lazyFlags.publish(scope, this.flags);
    return [fetch, scope.code];
  }

  /** At the end of the path, fills the locals that a tree has asked for. */
  handOver(target: Tree): Code {
    const { state } = this;
    const scope = this.scope.branch();
    const moves = Array.from(target.carriedSlots, (slot) => {
      const node = this.slots.get(slot);
      return state.carrier(slot).set(node ? scope.value(node) : this.incoming(slot, target.loop));
    });
    if (target.carriedFlags === 0n) return moves;
    const flags = scope.value(state.values.masked(this.flags, target.carriedFlags));
    return [scope.code, moves, state.flags.set(flags)];
  }

  /** A slot stays in a local from tree to tree only within one loop, which leaves host registers to the inner ones. */
  private incoming(slot: number, loop: FlowNode | undefined): Code {
    const { tree, state } = this;
    if (!loop || loop !== tree.loop) return fixed.load64(slot * 8);
    if (!tree.carriedSlots.has(slot)) state.demandsGrew = true;
    tree.carriedSlots.add(slot);
    return state.carrier(slot).get;
  }
}
