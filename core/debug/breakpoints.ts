import type { Module } from '../image/image';
import type { Process } from '../kernels/kernel-host';
import type { Machine } from '../machine/machine';
import { type Address, hex } from '../support/architecture';
import { InputError } from '../support/diagnostic';
import type { DataAccess, DataRange } from './access-watcher';
import { codeMapOf } from './code-map';
import { type Condition, parseCondition, parseFilterCondition, parseMessage, type Message } from './conditions';
import { type HitCondition, parseHitCondition } from './hit-condition';
import { type Filter, FILTERS, isFilter } from './stop';

export interface DataTarget extends DataRange {
  readonly kind: 'data';
  readonly name: string;
  readonly access: DataAccess;
}

export type Target =
  /** `files` are the names that the debug information may have for one source file. */
  | { readonly kind: 'line'; readonly files: readonly string[]; readonly line: number }
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'instruction'; readonly address: Address }
  | DataTarget;

export interface BreakpointRequest {
  readonly target: Target;
  readonly condition?: string;
  readonly hitCondition?: string;
  /** Makes it a logpoint, which prints this, with each `{expression}` filled in, and does not stop. */
  readonly logMessage?: string;
}

export interface Breakpoint {
  readonly id: number;
  readonly request: BreakpointRequest;
  readonly condition?: Condition;
  readonly hitCondition?: HitCondition;
  readonly message?: Message;
  /** Why it can never be hit. */
  readonly problem?: string;
  /** Where a line breakpoint lies, which may be after the line that was asked for. */
  readonly line?: number;
}

export interface Sites {
  readonly addresses: ReadonlySet<Address>;
  readonly at: ReadonlyMap<Address, readonly Breakpoint[]>;
}

/** The user's breakpoints and filters. They outlive a restart. */
export class Breakpoints {
  /** Changes with any breakpoint. */
  revision = 0;
  private readonly groups = new Map<string, readonly Breakpoint[]>();
  private filters = new Map<Filter, (Condition | undefined)[]>();
  private sites = new WeakMap<readonly Module[], Sites>();
  private lastId = 0;

  constructor() {
    for (const [name, isDefault] of Object.entries(FILTERS)) {
      if (isDefault && isFilter(name)) this.filters.set(name, [undefined]);
    }
  }

  get all(): Breakpoint[] {
    return [...this.groups.values()].flat();
  }

  get active(): Breakpoint[] {
    return this.all.filter(({ problem }) => problem === undefined);
  }

  /** Replaces a group, such as one file's breakpoints. One that has not changed keeps its id. */
  replace(group: string, requests: readonly BreakpointRequest[], machine: Machine | undefined): readonly Breakpoint[] {
    const ids = new Map(this.groups.get(group)?.map(({ id, request }) => [JSON.stringify(request), id]));
    const breakpoints = requests.map((request) => {
      const key = JSON.stringify(request);
      const id = ids.get(key) ?? ++this.lastId;
      ids.delete(key);
      return compile(id, request, machine);
    });
    this.groups.set(group, breakpoints);
    this.sites = new WeakMap();
    this.revision++;
    return breakpoints;
  }

  /** Checks all against code that has just been loaded, and gives those that now read differently. */
  review(machine: Machine): Breakpoint[] {
    const changed: Breakpoint[] = [];
    for (const [group, before] of this.groups) {
      const requests = before.map(({ request }) => request);
      const after = before.map(({ id }, index) => compile(id, requests[index], machine));
      const differ = after.filter((now, index) => now.problem !== before[index].problem || now.line !== before[index].line);
      if (differ.length === 0) continue;
      changed.push(...differ);
      this.groups.set(group, after);
      this.sites = new WeakMap();
      this.revision++;
    }
    return changed;
  }

  /** Gives, for each, what is wrong with it. One whose condition is wrong stays off. */
  replaceFilters(requests: readonly { name: string; condition?: string }[]): (string | undefined)[] {
    this.filters = new Map();
    return requests.map(({ name, condition }) => {
      if (!isFilter(name)) return `There is no filter named ${name}.`;
      try {
        const parsed = condition?.trim() ? parseFilterCondition(condition) : undefined;
        this.filters.set(name, [...(this.filters.get(name) ?? []), parsed]);
        return undefined;
      } catch (error) {
        return messageOf(error);
      }
    });
  }

  /** The conditions, any of which makes the event stop the run. None if its filter is off. */
  conditionsOf(event: string): readonly (Condition | undefined)[] {
    return (isFilter(event) && this.filters.get(event)) || [];
  }

  sitesIn(machine: Machine, process: Process): Sites {
    let sites = this.sites.get(process.modules);
    if (!sites) {
      const at = new Map<Address, Breakpoint[]>();
      for (const breakpoint of this.active) {
        for (const address of new Set(addressesOf(breakpoint.request.target, machine, process))) {
          at.set(address, [...(at.get(address) ?? []), breakpoint]);
        }
      }
      this.sites.set(process.modules, (sites = { at, addresses: new Set(at.keys()) }));
    }
    return sites;
  }
}

function compile(id: number, request: BreakpointRequest, machine: Machine | undefined): Breakpoint {
  const { condition, hitCondition, logMessage } = request;
  try {
    return {
      id,
      request,
      condition: condition?.trim() ? parseCondition(condition) : undefined,
      hitCondition: hitCondition?.trim() ? parseHitCondition(hitCondition) : undefined,
      message: logMessage ? parseMessage(logMessage) : undefined,
      ...(machine ? locate(request.target, machine) : { problem: 'The scenario has not been launched yet.' }),
    };
  } catch (error) {
    return { id, request, problem: messageOf(error) };
  }
}

/** Looks in the libraries that the program is going to load, too. */
function locate(target: Target, machine: Machine): Pick<Breakpoint, 'line' | 'problem'> {
  const { code } = machine.scenario;
  const images = new Set([
    code.image,
    ...(code.kind === 'program' ? code.libraries : []),
    ...machine.threads.flatMap(({ process }) => process.modules.map(({ image }) => image)),
  ]);
  if (target.kind === 'line') {
    for (const image of images) {
      for (const file of target.files) {
        const found = image.lines.find(file, target.line);
        if (found) return { line: found.line };
      }
    }
    return { problem: 'No code of this scenario comes from this line or a later one.' };
  }
  if (target.kind === 'function') {
    const { symbol } = splitOffset(target.name);
    const kinds = [...images].map((image) => image.symbols.find(symbol)?.kind);
    if (kinds.includes('code')) return {};
    return { problem: kinds.some(Boolean) ? `${symbol} is data, not code.` : `No symbol is named ${symbol}.` };
  }
  const isAddress = Number.isSafeInteger(target.address) && target.address >= 0;
  return isAddress ? {} : { problem: `Nothing can be at ${Number.isFinite(target.address) ? hex(Math.trunc(target.address)) : 'that address'}.` };
}

function addressesOf(target: Target, machine: Machine, process: Process): Address[] {
  const code = codeMapOf(machine, process);
  switch (target.kind) {
    case 'line':
      return process.modules.flatMap(({ image, bias }) =>
        target.files.flatMap(
          (file) => image.lines.find(file, target.line)?.addresses.map((at) => code.pastPrologue(at + bias)) ?? [],
        ),
      );
    case 'function': {
      const { symbol, offset } = splitOffset(target.name);
      return process.modules.flatMap(({ image, bias }) => {
        const found = image.symbols.find(symbol);
        if (found?.kind !== 'code') return [];
        return offset === undefined ? code.pastPrologue(found.address + bias) : found.address + bias + offset;
      });
    }
    case 'instruction':
      return [target.address];
    case 'data':
      return [];
  }
}

function splitOffset(name: string): { symbol: string; offset?: number } {
  const plus = name.lastIndexOf('+');
  const digits = name.slice(plus + 1).trim();
  if (plus < 0 || !/^(0x[0-9a-f]{1,12}|\d{1,15})$/i.test(digits)) return { symbol: name.trim() };
  return { symbol: name.slice(0, plus).trim(), offset: Number(digits) };
}

function messageOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  throw error;
}
