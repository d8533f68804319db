import { type Code, i32 } from '../../wasm/code';
import type { CodeHeap } from '../code/code-heap';
import { Context, fixed, MAX_LAZY_OPERANDS } from '../code/context';
import { InstructionBuilder } from '../instruction-builder';
import { Opcode } from '../interpreter/bytecode';
import { Encoder } from '../interpreter/encoder';
import type { Value } from '../micro-ops';
import type { LocalsScope } from './scope';
import { hasAllFlags, type Node } from './values';

const MAX_RECIPE_NODES = 64;
const NOWHERE = { address: 0, directory: 0 };

/**
 * Most flags are overwritten unread, so compiled code does not work them out. Where they must be left in memory, it
 * stores a few operands and a recipe: bytecode that the interpreter runs if they turn out to be wanted.
 */
export class LazyFlags {
  private readonly recipes = new Map<string, number>();

  constructor(
    readonly slot: number,
    private readonly heap: CodeHeap,
  ) {}

  /** Leaves the flags where the interpreter and other regions can find them. */
  publish(scope: LocalsScope, flags: Node): void {
    const plan = planRecipe(scope, flags);
    const setRecipe = (recipe: number): Code => fixed.store32(Context.lazyRecipe, i32.constant(recipe));
    if (!plan || plan.steps.length === 0 || flags.operation.op === 'constant') {
      scope.emit(fixed.store64(this.slot * 8, scope.value(flags)), setRecipe(0));
      return;
    }
    plan.operands.forEach((node, index) => scope.emit(fixed.store64(operandOffset(index), scope.value(node))));
    scope.emit(setRecipe(this.recipe(plan)));
  }

  private recipe({ operands, steps }: Plan): number {
    const b = new InstructionBuilder(0, 0);
    const made = new Map<Node, Value>(operands.map((node, index) => [node, b.get(operandOffset(index) / 8)]));
    for (const node of steps) {
      const inputs = node.inputs.map((input) => made.get(input)!);
      made.set(node, rebuild(b, node, inputs));
    }
    b.set(this.slot, made.get(steps.at(-1)!)!);
    const encoder = new Encoder(NOWHERE, this.heap);
    encoder.encode(b.build());
    encoder.emit(Opcode.endRecipe, 0, 0, 0);
    const { words } = encoder;
    const key = words.join();
    let recipe = this.recipes.get(key);
    if (recipe === undefined) this.recipes.set(key, (recipe = this.heap.install(words)));
    return recipe;
  }
}

interface Plan {
  /** What compiled code has at hand. */
  readonly operands: Node[];
  /** What is left to work out, inputs first. */
  readonly steps: Node[];
}

function planRecipe(scope: LocalsScope, flags: Node): Plan | undefined {
  const plan: Plan = { operands: [], steps: [] };
  const seen = new Set<Node>();
  const visit = (node: Node): boolean => {
    if (seen.has(node)) return true;
    if (seen.add(node).size > MAX_RECIPE_NODES) return false;
    if (node.operation.op === 'incomingFlags' || scope.has(node)) return plan.operands.push(node) <= MAX_LAZY_OPERANDS;
    if (!node.inputs.every(visit)) return false;
    plan.steps.push(node);
    return true;
  };
  return visit(flags) ? plan : undefined;
}

function operandOffset(index: number): number {
  return Context.lazyOperands + index * 8;
}

function rebuild(b: InstructionBuilder, node: Node, inputs: readonly Value[]): Value {
  const { operation } = node;
  const [first, second, third] = inputs;
  switch (operation.op) {
    case 'constant':
      return b.value(operation.value);
    case 'opaque':
    case 'incomingFlags':
      throw new Error('A recipe needs a value that is not among its operands');
    case 'binary':
      return b.binary(operation.kind, first, second);
    case 'unary':
      return b.unary(operation.kind, first);
    case 'extend':
      return operation.signed ? b.signExtend(first, operation.bits) : b.zeroExtend(first, operation.bits);
    case 'select':
      return b.select(first, second, third);
    case 'lanes':
      return b.lanes(operation.kind, operation.bits, first, second);
    case 'flags': {
      const { layout, kind, bits } = operation.form;
      const word =
        kind === 'logic'
          ? b.logicFlags(layout, bits, first)
          : b.arithmeticFlags(layout, kind, bits, first, second, third);
      return hasAllFlags(node) ? word : b.and(word, operation.mask);
    }
    case 'condition':
      return b.condition(operation.layout, operation.code, first);
  }
}
