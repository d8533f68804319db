import { block, branch, branchIf, type Code, Control, i32, i64, leave, type Local, loop } from '../../wasm/code';
import { tailCallIndirect, Type, when } from '../../wasm/code';
import { Locals, type WasmFunction } from '../../wasm/module';
import type { CodeHeap } from '../code/code-heap';
import type { CodePage } from '../code/code-page';
import { Context, fixed, Header, lookUp, REGION_SIGNATURE } from '../code/context';
import { canEndInstruction } from '../code/operands';
import { PC_SLOT } from '../registers';
import { analyseControlFlow, type FlowNode } from './control-flow';
import { InstructionEmitter, type Surroundings, Translations } from './instruction-emitter';
import type { LazyFlags } from './lazy-flags';
import { Path, RegionState, Tree } from './path';
import type { Edge, Step } from './region';
import { LocalPool } from './scope';
import { type Node, Values } from './values';

export interface RegionOptions {
  readonly heap: CodeHeap;
  readonly lazyFlags: LazyFlags;
  readonly testsMuteMaps: boolean;
  /** Whether the step must look for a stop each time it is reached. */
  checksStop(step: Step): boolean;
}

/** One function that runs a region from its entry. */
export function emitRegion(name: string, entry: Step, options: RegionOptions): WasmFunction {
  const emitter = new RegionEmitter(entry, options);
  return { name, locals: emitter.locals, body: emitter.emit() };
}

/** The ways out of a function: to `target`, to `target` whose `record` is known, or to interpret `record`. */
type Way = 'lookUp' | 'chain' | 'decline';
/** What a branch can name. A join is the end of a block, and a tree the start of a loop. */
type Label = Way | FlowNode | Tree | 'if';

/** Lays a region out as nested blocks and loops, following its dominator tree. */
class RegionEmitter implements Surroundings {
  readonly locals = new Locals(REGION_SIGNATURE);
  readonly values = new Values();
  readonly heap: CodeHeap;
  readonly testsMuteMaps: boolean;
  readonly entry = this.locals.add(Type.i32);
  private readonly budget: Local = this.locals.parameters[0];
  private readonly record = this.locals.add(Type.i32);
  private readonly target = this.locals.add(Type.i64);
  private readonly state: RegionState;
  private readonly places: Map<Step, FlowNode>;
  private readonly trees = new Map<FlowNode, Tree>();
  private readonly translations = new Translations();
  private readonly labels: Label[] = ['decline', 'chain', 'lookUp'];
  /** Edges into trees, whose code waits until it is known what each tree wants in locals. */
  private readonly handOvers: { path: Path; tree: Tree; code: Code[] }[] = [];

  constructor(
    private readonly first: Step,
    private readonly options: RegionOptions,
  ) {
    this.heap = options.heap;
    this.testsMuteMaps = options.testsMuteMaps;
    this.state = new RegionState(this.locals, this.values, new LocalPool(this.locals), options.lazyFlags);
    this.places = analyseControlFlow(first);
  }

  emit(): Code {
    const { state, entry, record, target, budget } = this;
    const first = this.places.get(this.first)!;
    const start = Path.start(state, new Tree(undefined));
    this.checkBudget(start, first);
    this.handOver(start, first);
    const body = [start.scope.code, this.tree(first)];
    do {
      state.demandsGrew = false;
      for (const { path, tree, code } of this.handOvers) code[0] = path.handOver(tree);
    } while (state.demandsGrew);

    const findRecord = [
      entry.set(lookUp.entryOf(target.get)),
      record.set(i32.constant(0)),
      when(
        i32.isZero(lookUp.misses(entry.get, target.get, 1, 'execute')),
        record.set(i32.load(lookUp.cell(entry.get, target.get))),
      ),
    ];
    const chain = [
      when(record.get, when(entry.tee(i32.load(record.get, Header.entry)), tailCallIndirect(0, entry.get, budget.get))),
      fixed.store64(PC_SLOT * 8, target.get),
      record.set(i32.constant(0)),
    ];
    return [
      start.tree.carriedFlags === 0n ? [] : state.fetchFlags(),
      block(block(block(body, Control.unreachable), findRecord), chain),
      fixed.store32(Context.resume, record.get),
      leave(budget.get),
    ];
  }

  declineIf(condition: Code, path: Path, place: FlowNode, andAlso?: Code): void {
    path.saveRegisters();
    // Flags that will be published anyway are published once here, and not on every way out.
    if (!this.overwritesFlags(place, () => false)) path.publishFlags();
    this.emitDecline(condition, path, place, andAlso);
  }

  finishIf(condition: Code, path: Path, place: FlowNode, finish: (fork: Path) => void): void {
    this.forkIf(condition, path, (fork) => {
      finish(fork);
      this.follow(fork, place, place.step.next!);
    });
  }

  private treeOf(place: FlowNode): Tree {
    let tree = this.trees.get(place);
    if (!tree) this.trees.set(place, (tree = new Tree(place.loop)));
    return tree;
  }

  private tree(place: FlowNode): Code {
    const path = Path.start(this.state, this.treeOf(place));
    if (place.isLoopHeader) this.labels.push(path.tree);
    this.steps(path, place);
    if (place.isLoopHeader) this.labels.pop();
    return place.isLoopHeader ? loop(path.scope.code) : path.scope.code;
  }

  /** Emits a step and all that it dominates. The code never runs off its end. */
  private steps(path: Path, place: FlowNode): void {
    const { joins } = place;
    this.labels.push(...joins.toReversed());
    path.scope.emit(joins.map(() => Control.block));
    if (this.options.checksStop(place.step)) {
      const stops = i32.and(fixed.load32(place.step.record + Header.stops), fixed.load32(Context.activeStops));
      this.declineIf(stops, path, place);
    }
    this.flow(path, place, new InstructionEmitter(this, this.translations, path, place).emit());
    for (const join of joins) {
      this.labels.pop();
      path.scope.emit(Control.end, this.tree(join));
    }
  }

  private flow(path: Path, place: FlowNode, nodes: readonly Node[]): void {
    const { instruction, next, taken } = place.step;
    const { flow } = instruction;
    if (flow.kind === 'next' || flow.kind === 'trap') return this.follow(path, place, next!);
    if (flow.kind === 'branch') {
      this.forkIf(path.scope.test(nodes[flow.condition]), path, (fork) => this.follow(fork, place, taken!));
      return this.follow(path, place, next!);
    }
    if (taken && instruction.ops[flow.target].op === 'constant') return this.follow(path, place, taken);
    const target = path.scope.value(nodes[flow.target]);
    if (!taken) return this.leaveFor(path, target, 0);
    this.forkIf(i64.notEqual(target, i64.constant(taken.address)), path, (fork) => this.leaveFor(fork, target, 0));
    this.follow(path, place, taken);
  }

  private follow(path: Path, from: FlowNode, { address, step }: Edge): void {
    const { page } = from.step;
    const target = i64.constant(BigInt(address));
    if (!step) return this.leaveFor(path, target, page.nearRecord(address));
    if (step.page !== page) this.forkIf(isUnbound(step.page), path, (fork) => this.leaveFor(fork, target, 0));

    const place = this.places.get(step)!;
    if (!place.isJoin && !place.isLoopHeader) return this.steps(path, place);
    path.saveRegisters();
    this.chargeBudget(path);
    const mayLeave = ({ instruction: { ops, stores } }: Step): boolean =>
      stores.length > 0 || ops.some(canEndInstruction);
    if (!this.overwritesFlags(place, (step) => mayLeave(step) || this.options.checksStop(step))) path.publishFlags();
    if (place.isLoopHeader) this.checkBudget(path, place);
    this.handOver(path, place);
    if (place.order <= from.order) path.scope.emit(this.branchTo(this.treeOf(place)));
    else path.scope.emit(place.isJoin ? this.branchTo(place) : this.tree(place));
  }

  private leaveFor(path: Path, target: Code, record: number): void {
    path.saveRegisters();
    path.publishFlags();
    this.chargeBudget(path);
    path.scope.emit(this.target.set(target), this.record.set(i32.constant(record)));
    path.scope.emit(this.branchTo(record === 0 ? 'lookUp' : 'chain'));
  }

  private handOver(path: Path, place: FlowNode): void {
    const code: Code[] = [];
    this.handOvers.push({ path, tree: this.treeOf(place), code });
    path.scope.emit(code);
  }

  private forkIf(condition: Code, path: Path, emitFork: (fork: Path) => void): void {
    path.saveRegisters();
    const fork = path.fork();
    this.labels.push('if');
    emitFork(fork);
    this.labels.pop();
    path.scope.emit(when(condition, fork.scope.code));
  }

  private emitDecline(condition: Code, path: Path, place: FlowNode, andAlso?: Code): void {
    this.labels.push('if');
    const resume = [this.record.set(i32.constant(place.step.record)), this.branchTo('decline')];
    const reprieve = andAlso === undefined ? [] : branchIf(i32.isZero(andAlso), 0);
    this.labels.pop();
    path.scope.emit(when(condition, reprieve, path.publishFlagsAside(), this.charge(path.executed), resume));
  }

  /** The interpreter runs the last few instructions of a budget, so that nothing else here need count them. */
  private checkBudget(path: Path, place: FlowNode): void {
    this.emitDecline(i32.lessSigned(this.budget.get, i32.constant(place.reach)), path, place);
  }

  private chargeBudget(path: Path): void {
    path.scope.emit(this.charge(path.executed));
    path.executed = 0;
  }

  private charge(count: number): Code {
    return count === 0 ? [] : this.budget.set(i32.sub(this.budget.get, i32.constant(count)));
  }

  private branchTo(label: Label): Code {
    const position = this.labels.lastIndexOf(label);
    if (position < 0) throw new Error('A branch has no enclosing target');
    return branch(this.labels.length - 1 - position);
  }

  /** Whether straight-line code from here replaces the flags unread, before any step that `blocks`. */
  private overwritesFlags(from: FlowNode, blocks: (step: Step) => boolean): boolean {
    const { slot } = this.options.lazyFlags;
    for (let step = from.step; !blocks(step);) {
      const { ops, writes, flow } = step.instruction;
      if (ops.some((op) => op.op === 'get' && op.slot === slot)) return false;
      if (writes.some((write) => write.slot === slot)) return true;
      const next = flow.kind === 'next' ? step.next?.step : undefined;
      if (next?.page !== step.page || this.places.get(next)!.isLoopHeader) return false;
      step = next;
    }
    return false;
  }
}

/** Whether the running space lacks this code page just now. */
function isUnbound({ address, directory }: CodePage): Code {
  const page = i64.constant(address);
  const entry = lookUp.entryOf(page);
  return i32.or(
    lookUp.misses(entry, page, 1, 'execute'),
    i32.notEqual(lookUp.directory(entry), i32.constant(directory)),
  );
}
