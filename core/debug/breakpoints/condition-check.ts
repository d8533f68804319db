import { Tag } from '../../image/dwarf/constants';
import { descendants } from '../../image/dwarf/debug-info';
import { isElfImage } from '../../image/elf';
import { symbolsNamed } from '../../image/symbol-lookup';
import { nodesOf } from '../../inspect/expressions/binder';
import type { StackFrame } from '../../inspect/frame';
import type { Machine } from '../../machine/machine';
import type { Expression } from '../../scenario/expression';
import { BUILT_IN_EVENTS } from '../../scenario/scenario';
import { InputError } from '../../support/diagnostic';
import { CodeMap } from '../code-map';
import { orElse } from '../evaluation/evaluate';
import { GlobalViewpoint, Viewpoint } from '../evaluation/viewpoint';
import { eventNames } from '../views/signals';
import type { Condition } from './conditions';
import { addressesOf, imagesOf, type SourceMatcher, type Target } from './targets';

/* What is wrong with a condition whatever the values are, found before the run reaches it. */

/** Nothing if it can be understood in at least one place where the breakpoint lies. */
export function problemAt(
  condition: Condition,
  target: Target,
  machine: Machine,
  isSameSource: SourceMatcher,
): string | undefined {
  if (target.kind === 'data' && target.lifetime) return problemIn(condition, machine, target.lifetime.scope);
  if (target.kind === 'data' || target.kind === 'instruction') return problemAnywhere(condition, machine);
  const { frame, thread } = new Viewpoint(machine, machine.threads[0]);
  let problem: string | undefined;
  for (const image of imagesOf(machine)) {
    const module = { image, bias: 0 };
    const code = new CodeMap(machine.instructionSet, thread.process.space, [module]);
    for (const site of addressesOf(target, code, isSameSource)) {
      const inlineDepth = Math.max(code.placeAt(site).length - 1, 0);
      problem = problemIn(condition, machine, {
        ...frame,
        module,
        site,
        pc: site,
        inlineDepth,
        caller: () => undefined,
      });
      if (!problem) return undefined;
    }
  }
  return problem;
}

/** For a condition that is read in whichever frame the run is in. One that names some function's local may be right there. */
export function problemAnywhere(condition: Condition, machine: Machine): string | undefined {
  const problem = problemIn(condition, machine, new GlobalViewpoint(machine, machine.threads[0]).frame);
  const words = new Set(condition.text.match(/[\p{L}\p{N}_]+/gu));
  const units = problem ? imagesOf(machine).flatMap((image) => (isElfImage(image) ? image.debug.units() : [])) : [];
  const namesLocal = units.some((unit) =>
    descendants(unit.root(), [Tag.Variable, Tag.FormalParameter]).some(
      ({ name, parent }) => parent !== unit.root() && name !== undefined && words.has(name),
    ),
  );
  return namesLocal ? undefined : problem;
}

function problemIn(condition: Condition, machine: Machine, frame: StackFrame): string | undefined {
  return orElse(
    () => void condition.check(new NameChecker(machine, machine.threads[0], frame)),
    (reason) => reason,
  );
}

/** Knows the symbols of libraries that are yet to be loaded too. */
class NameChecker extends Viewpoint {
  override knows(name: string): boolean {
    const owners = imagesOf(this.machine).map((image) => ({ image }));
    return super.knows(name) || symbolsNamed(owners, name).length > 0;
  }

  override bind(expression: Expression): () => bigint {
    const { scenario } = this.machine;
    for (const node of nodesOf(expression)) {
      if ((node.kind === 'name' || node.kind === 'address-of') && !this.knows(node.name)) {
        throw new InputError(`No variable, watch, constant or symbol is named ${node.name} here.`);
      }
      if (node.kind === 'register' && !this.findRegister(node.name)) {
        throw new InputError(`${scenario.architecture} has no register $${node.name}.`);
      }
      if (
        node.kind === 'count' &&
        !eventNames(scenario).includes(node.event) &&
        !BUILT_IN_EVENTS.some((name) => name === node.event)
      ) {
        throw new InputError(`There is no event named ${node.event}.`);
      }
    }
    return super.bind(expression);
  }
}
