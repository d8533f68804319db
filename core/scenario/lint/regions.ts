import { alwaysRaises } from '../../cpu/code/operands';
import type { AssembledInstruction } from '../../assembler/assembly';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import { directTarget } from '../../static-analysis/control-flow';
import type { Address } from '../../support/architecture';
import type { Diagnostic } from '../../support/diagnostic';
import { instructionOver } from '../addresses';
import type { Region } from '../scenario';
import { nameAt, spanOf, type Subject } from './subject';

/** A path that nests deeper than this is taken to be in a loop that gains a level each time round. */
const MAX_NESTING = 64;
const MAX_REGIONS = 32;
const MAX_CALL_DEPTH = 200;
/** The search gives up quietly after this many steps. */
const MAX_STEPS = 300_000;

const NEVER_RETURNS = /^_*(?:abort|exit|Exit|(?:sig)?longjmp(?:_chk)?|stack_chk_fail|assert_fail|pthread_exit)$/;

/** What a path has done to the region: exits that matched no entry, and then entries that are still open. */
interface Balance {
  readonly exits: readonly Address[];
  readonly entries: readonly Address[];
}

const BALANCED: Balance = { exits: [], entries: [] };
const depthOf = ({ exits, entries }: Balance): number => entries.length - exits.length;

function followedBy(first: Balance, second: Balance): Balance {
  if (second === BALANCED) return first;
  const matched = Math.min(first.entries.length, second.exits.length);
  return {
    exits: [...first.exits, ...second.exits.slice(matched)],
    entries: [...first.entries.slice(0, first.entries.length - matched), ...second.entries],
  };
}

interface Return {
  readonly address: Address;
  readonly balance: Balance;
}

export function* unbalancedRegions(subject: Subject): Iterable<Diagnostic> {
  const budget = { steps: MAX_STEPS };
  for (const region of subject.scenario.regions.slice(0, MAX_REGIONS))
    yield* new RegionWalker(subject, region, budget).walkAll();
}

/**
 * A routine may enter or leave the region for its caller, as long as all its paths do the same. A thread must end
 * with it balanced, and a handler must close what it opens.
 */
class RegionWalker {
  private readonly warnings: Diagnostic[] = [];
  /** For each routine, a way back from it. Undefined if there is none. */
  private readonly summaries = new Map<Address, Return | undefined>();
  /** The instructions that something falls or jumps into, which are therefore no routine's start. */
  private readonly inner = new Set<Address>();
  private readonly routineEffects = new Map<Address, 'entries' | 'exits'>();
  private readonly macroEffects = new Map<Address, { use: object; effect: 'entries' | 'exits' }[]>();
  private callDepth = 0;

  constructor(
    private readonly subject: Subject,
    private readonly region: Region,
    private readonly budget: { steps: number },
  ) {}

  walkAll(): Diagnostic[] {
    const { image, flow, entries } = this.subject;
    if (!this.findUses(this.region.enter, 'entries') || !this.findUses(this.region.exit, 'exits')) return [];

    for (const entry of entries) {
      const end = this.summarize(entry);
      if (end) this.report(end.balance, end.address);
    }
    const labels = image.symbols.all.filter(({ kind, address }) => kind === 'code' && this.isOwnCode(address));
    for (const address of labels.map((label) => label.address).sort((a, b) => a - b)) {
      if (this.inner.has(address) || this.routineEffects.has(address)) continue;
      const end = this.summarize(address);
      // A place that a handler resumes at is also pointed at, and it may well leave a region.
      if (end && flow?.pointedAt.has(address) && depthOf(end.balance) > 0) this.report(end.balance, end.address);
    }
    return this.warnings;
  }

  /** False for a macro that is used but makes no instruction, and so cannot be seen. */
  private findUses(name: string, effect: 'entries' | 'exits'): boolean {
    const { assembly, image } = this.subject;
    const isNamed = (macro: string): boolean => macro.toLowerCase() === name.toLowerCase();
    const macro = assembly?.definitions.find((each) => each.kind === 'macro' && isNamed(each.name));
    if (!assembly || !macro) {
      const routine = image.symbols.find(name);
      if (routine) this.routineEffects.set(routine.address, effect);
      return routine !== undefined;
    }
    const seen = new Set<AssembledInstruction['expansions'][number]>();
    for (const { address, expansions } of assembly.instructions) {
      for (const use of expansions) {
        if (seen.has(use) || !isNamed(use.macro)) continue;
        seen.add(use);
        this.macroEffects.set(address, [...(this.macroEffects.get(address) ?? []), { use, effect }]);
      }
    }
    return seen.size > 0 || macro.references.length === 0;
  }

  /** In a program, code without lines is the C library's, which knows nothing of the region. */
  private isOwnCode(address: Address): boolean {
    const { assembly, image, entries } = this.subject;
    return assembly !== undefined || entries.includes(address) || image.lines.at(address).length > 0;
  }

  private summarize(routine: Address): Return | undefined {
    const neutral = { address: routine, balance: BALANCED };
    if (this.summaries.has(routine)) return this.summaries.get(routine);
    if (!this.isOwnCode(routine) || this.callDepth >= MAX_CALL_DEPTH) {
      return NEVER_RETURNS.test(nameAt(routine, this.subject) ?? '') ? undefined : neutral;
    }
    this.summaries.set(routine, neutral);
    this.callDepth++;
    const { returns, escapes } = this.walk(routine);
    this.callDepth--;

    if (returns.length > 1)
      for (const { balance, address } of returns) if (depthOf(balance) !== 0) this.report(balance, address);
    const summary = returns.length === 1 ? returns[0] : returns.length > 1 || escapes ? neutral : undefined;
    this.summaries.set(routine, summary);
    return summary;
  }

  /** One return for each depth that the routine can end at, and whether some path could not be followed. */
  private walk(routine: Address): { returns: Return[]; escapes: boolean } {
    const returns = new Map<number, Return>();
    const depthsSeen = new Map<Address, Set<number>>();
    const queue: Return[] = [];
    let escapes = false;

    const finish = (address: Address, balance: Balance): void => {
      if (!returns.has(depthOf(balance))) returns.set(depthOf(balance), { address, balance });
    };
    const go = (from: Address | undefined, address: Address, before: Balance): void => {
      if (from !== undefined && this.routineEffects.has(address))
        return finish(from, followedBy(before, this.call(from, address) ?? BALANCED));
      const balance = this.applyMacros(from, address, before);
      const depths = depthsSeen.get(address) ?? new Set();
      if (depths.has(depthOf(balance))) return;
      if (depths.size >= MAX_NESTING) return this.reportLoop(balance);
      depthsSeen.set(address, depths.add(depthOf(balance)));
      if (address !== routine) this.inner.add(address);
      queue.push({ address, balance });
    };

    go(undefined, routine, BALANCED);
    for (const { address, balance } of queue) {
      if (this.budget.steps-- <= 0) return { returns: [], escapes: true };
      const instruction = this.subject.code.at(address);
      if (!instruction || alwaysRaises(instruction) || this.subject.flow?.neverReturns(instruction)) continue;
      const { kind } = instruction.flow;
      const target = directTarget(instruction);

      if (kind === 'return') finish(address, balance);
      else if (kind === 'jump' && target === undefined) escapes = true;
      else if (kind !== 'call' && target !== undefined) {
        if (this.isOwnCode(target)) go(address, target, balance);
        else if (this.call(address, target))
          finish(address, followedBy(balance, this.call(address, target) ?? BALANCED));
      }
      if (kind === 'return' || kind === 'jump') continue;
      const effect = kind === 'call' && target !== undefined ? this.call(address, target) : BALANCED;
      if (effect && !this.fallsOutOfRoutine(instruction))
        go(address, address + instruction.length, followedBy(balance, effect));
    }
    return { returns: [...returns.values()], escapes };
  }

  /** Undefined if the routine does not return. */
  private call(site: Address, routine: Address): Balance | undefined {
    const effect = this.routineEffects.get(routine);
    if (effect) return { ...BALANCED, [effect]: [site] };
    const balance = this.summarize(routine)?.balance;
    // Wrappers that call wrappers twice could otherwise double the depth at each level.
    return balance && balance.entries.length + balance.exits.length > MAX_NESTING ? BALANCED : balance;
  }

  /** A jump inside a macro back to its start does not use it again. */
  private applyMacros(from: Address | undefined, address: Address, balance: Balance): Balance {
    const uses = this.macroEffects.get(address);
    if (!uses) return balance;
    const instructions = this.subject.assembly?.instructions ?? [];
    const around: readonly object[] = (from !== undefined && instructionOver(instructions, from)?.expansions) || [];
    return uses
      .filter(({ use }) => !around.includes(use))
      .reduce((sum, { effect }) => followedBy(sum, { ...BALANCED, [effect]: [address] }), balance);
  }

  /** A call or system call right before another routine is one that its author knew would not return. */
  private fallsOutOfRoutine({ address, length, flow }: LiftedInstruction): boolean {
    const next = address + length;
    if (!this.subject.assembly) return nameAt(next, this.subject) !== undefined;
    const isCall = flow.kind === 'call' || flow.kind === 'trap';
    return isCall && (this.summaries.has(next) || (this.subject.flow?.pointedAt.has(next) ?? false));
  }

  private report({ entries, exits }: Balance, end: Address): void {
    const { enter, exit } = this.region;
    if (entries.length > 0) this.warn(entries[0], `On some path, no \`${exit}\` follows this \`${enter}\``, end);
    if (exits.length > 0) this.warn(exits[0], `On some path, no \`${enter}\` comes before this \`${exit}\``, end);
  }

  private reportLoop(balance: Balance): void {
    const sites = depthOf(balance) > 0 ? balance.entries : balance.exits;
    const repeated = sites.find((site, index) => sites.indexOf(site) < index);
    if (repeated === undefined) return;
    const [used, missing] =
      depthOf(balance) > 0 ? [this.region.enter, this.region.exit] : [this.region.exit, this.region.enter];
    this.warn(repeated, `A loop repeats this \`${used}\` without a matching \`${missing}\``);
  }

  private warn(site: Address, message: string, end?: Address): void {
    const ending = end === undefined ? undefined : spanOf(end, this.subject);
    const related = ending ? [{ span: ending, message: 'That path returns here' }] : [];
    this.warnings.push({ span: spanOf(site, this.subject) ?? this.region.span, severity: 'warning', message, related });
  }
}
